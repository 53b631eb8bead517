"""Pig compares tuples and maps without casting what they hold, so values of two types inside them never are equal."""

from pigout.plan.casts import converted
from pigout_streaming.model.expressions import (
    BagMap,
    Cast,
    Conditional,
    Expr,
    GetField,
    IsNull,
    Item,
    Literal,
    MakeMap,
    MakeTuple,
    null,
    tuple_type,
)
from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, Scalar, TupleType, alike

_UNTYPED_MAP = MapType(Scalar.BYTEARRAY)


def comparable(left: Expr, right: Expr) -> tuple[Expr, Expr]:
    """Two values of one type, which are equal just when Pig finds the given ones equal. One may be a bytearray."""
    if left.type is Scalar.BYTEARRAY:
        return _with_text(right, left)
    if right.type is Scalar.BYTEARRAY:
        return _with_text(left, right)
    return _of_one_type(_as_written(left), _as_written(right))


def _with_text(value: Expr, text: Expr) -> tuple[Expr, Expr]:
    """Pig reads the text with no schema, so its fields are bytearrays."""
    if isinstance(value.type, MapType):
        return _of_one_type(value, converted(text, _UNTYPED_MAP))
    is_typed = any(field.type is not Scalar.BYTEARRAY for field in tuple_type(value).fields or ())
    return (_unequal if is_typed else _of_one_type)(value, converted(text, OPEN_TUPLE))


def _as_written(value: Expr) -> Expr:
    """A constant map has no value type in its schema, but its values keep theirs."""
    if isinstance(value, MakeMap) and value.type == _UNTYPED_MAP:
        written = tuple(each.value if isinstance(each, Cast) else each for each in value.values)
        if len({each.type for each in written}) == 1:
            return MakeMap(value.keys, written, MapType(written[0].type))
    return value


def _of_one_type(left: Expr, right: Expr) -> tuple[Expr, Expr]:
    """An open tuple or an untyped map may hold values of any type as text, so those are compared by their text."""
    match left.type, right.type:
        case one, other if alike(one, other):
            return left, right
        case TupleType(fields), TupleType(others) if fields is None or others is None:
            return converted(left, OPEN_TUPLE), converted(right, OPEN_TUPLE)
        case TupleType(fields), TupleType(others) if fields and others and len(fields) == len(others):
            pairs = [_of_one_type(GetField(left, at), GetField(right, at)) for at in range(len(fields))]
            lefts, rights = zip(*pairs, strict=True)
            return _unless_null(left, MakeTuple(lefts)), _unless_null(right, MakeTuple(rights))
        case BagType(item), BagType(other_item):
            first, second = _of_one_type(Item(item), Item(other_item))
            if isinstance(first.type, TupleType):
                return BagMap(left, first), BagMap(right, second)
            return BagMap(left, MakeTuple((first,))), BagMap(right, MakeTuple((second,)))
        case MapType(value), MapType(other_value) if Scalar.BYTEARRAY in (value, other_value):
            return converted(left, _UNTYPED_MAP), converted(right, _UNTYPED_MAP)
    return _unequal(left, right)


def _unequal(left: Expr, right: Expr) -> tuple[Expr, Expr]:
    return _unless_null(left, Literal("0", Scalar.INT)), _unless_null(right, Literal("1", Scalar.INT))


def _unless_null(guard: Expr, value: Expr) -> Expr:
    return Conditional(IsNull(guard), null(value.type), value)
