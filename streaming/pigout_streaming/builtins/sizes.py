"""SIZE, IsEmpty and ARITY."""

from collections.abc import Sequence

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Function, Invocation, in_sql
from pigout_streaming.builtins.signatures import called, misfit
from pigout_streaming.builtins.utf16 import length_sql
from pigout_streaming.model.expressions import Compare, Conditional, Count, IsNull, Literal, null
from pigout_streaming.model.types import NUMBERS, BagType, MapType, Scalar, TupleType


def _size(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(bag, BagType())]:
            return Value(Count(bag), Scalar.LONG)
        case [Value(owner, TupleType(fields))] if fields is not None:
            fixed = len(fields)
        case [Value(owner, number)] if number in NUMBERS:
            fixed = 1
        case [Value(owner, TupleType() | MapType() | Scalar.CHARARRAY | Scalar.BYTEARRAY)]:
            return called(name, [owner], Scalar.LONG)
        case _:
            raise misfit(name, arguments, "one chararray, bytearray, number, tuple, bag or map")
    return Value(Conditional(IsNull(owner), null(Scalar.LONG), Literal(str(fixed), Scalar.LONG)), Scalar.LONG)


def _size_sql(invocation: Invocation) -> str:
    (owner,) = invocation.arguments
    match invocation.call.arguments[0].type:
        case Scalar.CHARARRAY:
            return length_sql(owner)
        case Scalar.BYTEARRAY:
            return f"octet_length({owner})"
        case MapType():
            return f"CAST(cardinality({owner}) AS BIGINT)"
    return f"len({owner})"


def _is_empty(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(_, BagType() | MapType())]:
            return Value(Compare("==", _size("SIZE", arguments).expr, Literal("0", Scalar.LONG)), Scalar.BOOLEAN)
    raise misfit(name, arguments, "one bag or map")


def _arity(_: str, arguments: Sequence[Value]) -> Value:
    return Value(Literal(str(len(arguments)), Scalar.INT), Scalar.INT)


FUNCTIONS = {
    "ARITY": Function(
        _arity, in_sql("len({0})"), bind_spread=lambda name, fields: called(name, [fields.expr], Scalar.INT)
    ),
    "IsEmpty": Function(_is_empty),
    "SIZE": Function(_size, _size_sql),
}
