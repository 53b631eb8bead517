"""The functions that take a map apart."""

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Invocation
from pigout_streaming.builtins.signatures import called
from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType

ENTRIES = "map entries"


def map_entries(value: Value) -> Value:
    """A map as a bag of (key, value), which is how FLATTEN sees it."""
    assert isinstance(value.type, MapType)
    entries = BagType(TupleType((Field("key", Scalar.CHARARRAY), Field("value", value.type.value))))
    return Value(called(ENTRIES, [value.expr], entries).expr, entries, value.name)


def entries_sql(invocation: Invocation) -> str:
    (owner,) = invocation.arguments
    return f"list_transform(map_entries({owner}), lambda entry: struct_pack(f0 := entry.key, f1 := entry.value))"
