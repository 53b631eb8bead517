"""The functions that take a map apart."""

from collections.abc import Sequence

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Failed, Function, Invocation, Writer, in_python
from pigout_streaming.builtins.signatures import as_text, called, misfit
from pigout_streaming.model.expressions import BagDistinct, BagMap, GetField, Item, MakeTuple, bag_type
from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, tuple_of
from pigout_streaming.sql.map_order import in_hash_order

_ENTRIES = "map entries"


def map_entries(value: Value) -> Value:
    """A map as a bag of (key, value), which is how FLATTEN sees it."""
    assert isinstance(value.type, MapType)
    entries = BagType(TupleType((Field("key", Scalar.CHARARRAY), Field("value", value.type.value))))
    return Value(called(_ENTRIES, [value.expr], entries).expr, entries, value.name)


def _entries_sql(invocation: Invocation) -> str:
    (owner,) = invocation.arguments
    entries = f"list_transform(map_entries({owner}), lambda entry: struct_pack(f0 := entry.key, f1 := entry.value))"
    return in_hash_order(entries, owner)


def _keys(name: str, arguments: Sequence[Value]) -> Value:
    return _side(name, arguments, 0)


def _values(name: str, arguments: Sequence[Value]) -> Value:
    return _side(name, arguments, 1)


def _distinct_values(name: str, arguments: Sequence[Value]) -> Value:
    values = _values(name, arguments)
    return Value(BagDistinct(values.expr), values.type)


def _side(name: str, arguments: Sequence[Value], index: int) -> Value:
    match arguments:
        case [Value(_, MapType(value)) as owner]:
            entries = map_entries(owner).expr
            side = BagMap(entries, MakeTuple((GetField(Item(bag_type(entries).item), index),)))
            return Value(side, BagType(tuple_of((Scalar.CHARARRAY, value)[index])))
    raise misfit(name, arguments, "one map")


def _inverse(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(_, MapType(Scalar() | MapType())) as owner]:
            entries = map_entries(owner).expr
            entry = Item(bag_type(entries).item)
            texts = BagMap(entries, MakeTuple((GetField(entry, 0), as_text(GetField(entry, 1)))))
            return called(name, [texts], MapType(BagType(tuple_of(Scalar.CHARARRAY))))
    raise misfit(name, arguments, "one map whose values are not tuples or bags")


def _keys_by_value(entries: list[tuple[str, str | None]]) -> dict[str, list[tuple[str]]]:
    keys: dict[str, list[tuple[str]]] = {}
    for key, value in entries:
        if value is None:
            raise Failed(f"INVERSEMAP cannot make a key of the null at `{key}`")
        keys.setdefault(value, []).append((key,))
    return keys


FUNCTIONS = {
    "INVERSEMAP": Function(_inverse, in_python(_keys_by_value)),
    "KEYSET": Function(_keys),
    "VALUELIST": Function(_values),
    "VALUESET": Function(_distinct_values),
}
WRITERS: dict[str, Writer] = {_ENTRIES: _entries_sql}
