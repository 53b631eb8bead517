"""Pig compares tuples and maps without casting what they hold, so values of two types inside them never are equal."""

from pigout.plan.casts import converted
from pigout_streaming.model.expressions import (
    BagMap,
    Conditional,
    Expr,
    GetField,
    IsNull,
    Item,
    Literal,
    MakeTuple,
    null,
)
from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, Scalar, TupleType, alike


def of_one_type(left: Expr, right: Expr) -> tuple[Expr, Expr]:
    """Two values of one type, which are equal just when Pig finds the given ones equal.

    An open tuple or an untyped map may hold values of any type as text, so those are compared by what they spell.
    """
    match left.type, right.type:
        case one, other if alike(one, other):
            return left, right
        case TupleType(fields), TupleType(others) if fields is None or others is None:
            return converted(left, OPEN_TUPLE), converted(right, OPEN_TUPLE)
        case TupleType(fields), TupleType(others) if fields and others and len(fields) == len(others):
            pairs = [of_one_type(GetField(left, at), GetField(right, at)) for at in range(len(fields))]
            lefts, rights = zip(*pairs, strict=True)
            return _unless_null(left, MakeTuple(lefts)), _unless_null(right, MakeTuple(rights))
        case BagType(item), BagType(other_item):
            first, second = of_one_type(Item(item), Item(other_item))
            if isinstance(first.type, TupleType):
                return BagMap(left, first), BagMap(right, second)
            return BagMap(left, MakeTuple((first,))), BagMap(right, MakeTuple((second,)))
        case MapType(value), MapType(other_value) if Scalar.BYTEARRAY in (value, other_value):
            type_ = MapType(Scalar.BYTEARRAY)
            return converted(left, type_), converted(right, type_)
    return _unless_null(left, Literal("0", Scalar.INT)), _unless_null(right, Literal("1", Scalar.INT))


def _unless_null(guard: Expr, value: Expr) -> Expr:
    return Conditional(IsNull(guard), null(value.type), value)
