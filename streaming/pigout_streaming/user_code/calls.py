"""SQL that calls the user's functions."""

from collections.abc import Sequence

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.model.expressions import UserCall
from pigout_streaming.model.types import BagType, Scalar, Type, tuple_of
from pigout_streaming.model.user_code import UserFolding


def user_call_sql(call: UserCall, arguments: Sequence[str], python: PythonCalls) -> str:
    """`arguments` are cheap to repeat."""
    from pigout_streaming.user_code.callers import Caller  # Most tasks call no Python of the user's.

    types = tuple(each.type for each in call.arguments)
    # DuckDB tells a function the number of rows only through its arguments.
    given = list(zip(arguments, types, strict=True)) or [("true", Scalar.BOOLEAN)]
    return python.call_on_batches(Caller(call.function, types, call.type, python.warn), given, call.type)


def user_fold_sql(folding: UserFolding, values: str, type_: Type, python: PythonCalls) -> str:
    """`values` is a list of partial results, or null."""
    from pigout_streaming.user_code.callers import Combiner

    partials = f"list_transform({values}, lambda partial: struct_pack(f0 := partial))"
    bag = BagType(tuple_of(type_))
    return python.call_on_batches(Combiner(folding.function, (bag,), type_, python.warn), [(partials, bag)], type_)
