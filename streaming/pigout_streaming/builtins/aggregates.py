"""The aggregate functions. Each expands into `Fold` and `Count`, which the planner knows how to combine."""

from collections.abc import Sequence
from decimal import Context, Decimal

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Function, in_python
from pigout_streaming.builtins.signatures import called, cast, kind, misfit
from pigout_streaming.model.expressions import (
    Arithmetic,
    BagFilter,
    BagMap,
    Cast,
    Count,
    Expr,
    Fold,
    Folding,
    GetField,
    IsNull,
    Item,
    MakeTuple,
    Not,
    bag_type,
)
from pigout_streaming.model.types import BIG_NUMBERS, NUMBERS, OPEN_TUPLE, BagType, Scalar, Type, field_type

_SUM_TYPES: dict[Type, Scalar] = {
    Scalar.INT: Scalar.LONG,
    Scalar.LONG: Scalar.LONG,
    Scalar.FLOAT: Scalar.DOUBLE,
    Scalar.DOUBLE: Scalar.DOUBLE,
    **{number: number for number in BIG_NUMBERS},
    Scalar.BYTEARRAY: Scalar.DOUBLE,
}
_EXTREME_TYPES: dict[Type, Scalar] = {
    **{number: number for number in (*NUMBERS, *BIG_NUMBERS)},
    Scalar.DATETIME: Scalar.DATETIME,
    Scalar.CHARARRAY: Scalar.CHARARRAY,
    Scalar.BYTEARRAY: Scalar.DOUBLE,
}


def _count(name: str, arguments: Sequence[Value]) -> Value:
    return Value(_count_values(_bag(name, arguments)), Scalar.LONG)


def _count_star(name: str, arguments: Sequence[Value]) -> Value:
    return Value(Count(_bag(name, arguments)), Scalar.LONG)


def _sum(name: str, arguments: Sequence[Value]) -> Value:
    total = Fold(Folding.SUM, _values(name, arguments, _SUM_TYPES))
    return Value(total, total.type)


def _average(name: str, arguments: Sequence[Value]) -> Value:
    # Counting after the cast leaves out the bytearrays that are not numbers, as Pig's combiner does.
    values = _values(name, arguments, _SUM_TYPES)
    total = Fold(Folding.SUM, values)
    if total.type in BIG_NUMBERS:
        return called(name, [cast(total, Scalar.BIGDECIMAL), _count_values(values)], Scalar.BIGDECIMAL)
    return Value(Arithmetic("/", cast(total, Scalar.DOUBLE), Cast(_count_values(values), Scalar.DOUBLE)), Scalar.DOUBLE)


def big_mean(total: Decimal, count: int) -> Decimal:
    """Of big numbers, to the 34 digits of Java's DECIMAL128."""
    return Context(prec=34).divide(total, count)


def _extreme(name: str, arguments: Sequence[Value]) -> Value:
    extreme = Fold(Folding.MIN if name == "MIN" else Folding.MAX, _values(name, arguments, _EXTREME_TYPES))
    return Value(extreme, extreme.type)


def _bag(name: str, arguments: Sequence[Value]) -> Expr:
    match arguments:
        case [Value(bag, BagType())]:
            return bag
        case [Value(raw, Scalar.BYTEARRAY)]:
            return cast(raw, BagType(OPEN_TUPLE))
    raise BadCall(f"{misfit(name, arguments, 'one bag')}; GROUP the rows first")


def _values(name: str, arguments: Sequence[Value], folded_as: dict[Type, Scalar]) -> Expr:
    """The argument as a bag of one field, of the type that it is folded as."""
    bag = _bag(name, arguments)
    item = bag_type(bag).item
    if item.fields is not None and len(item.fields) != 1:
        raise BadCall(f"{name} takes a bag of one field, not of {len(item.fields)}; choose one, as in {name}(bag.$0)")
    given = field_type(item, 0)
    if given not in folded_as:
        raise BadCall(f"{name} takes a bag of {' or '.join(map(kind, folded_as))}, not of {kind(given)}")
    if given == folded_as[given]:
        return bag
    return BagMap(bag, MakeTuple((Cast(_first_field(bag), folded_as[given]),)))


def _count_values(bag: Expr) -> Expr:
    return Count(BagFilter(bag, Not(IsNull(_first_field(bag)))))


def _first_field(bag: Expr) -> Expr:
    return GetField(Item(bag_type(bag).item), 0)


FUNCTIONS = {
    "AVG": Function(_average, in_python(big_mean)),
    "COUNT": Function(_count),
    "COUNT_STAR": Function(_count_star),
    "MAX": Function(_extreme),
    "MIN": Function(_extreme),
    "SUM": Function(_sum),
}
