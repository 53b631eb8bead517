"""Pig's treatment of nulls in the keys of JOIN and COGROUP."""

from pigout_streaming.model.expressions import Conditional, Expr, GetField, IsNull, Literal, MakeTuple, Or
from pigout_streaming.model.types import Scalar, TupleType


def key_parts(key: Expr) -> tuple[Expr, ...]:
    """The values in which a null stops a key from matching another input's."""
    if isinstance(key, MakeTuple):
        return key.values
    if isinstance(key.type, TupleType) and key.type.fields is not None:
        return tuple(GetField(key, index) for index in range(len(key.type.fields)))
    return (key,)


def null_key_owner(key: Expr, input_index: int) -> Expr:
    """A further key part that keeps each input's null keys in groups of their own."""
    has_null = Or(tuple(IsNull(part) for part in key_parts(key)))
    return Conditional(has_null, Literal(str(input_index), Scalar.INT), Literal("-1", Scalar.INT))
