"""The classes behind Pig's overloaded functions, such as LongSum behind SUM, which a script may also name."""

from collections.abc import Sequence

from pigout_streaming.builtins import aggregates, mathematics, sizes, strings
from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Function
from pigout_streaming.builtins.signatures import ALL_NUMBERS, as_text, called, cast, fit, kind, misfit
from pigout_streaming.model.expressions import (
    BagMap,
    Conditional,
    GetField,
    IsNull,
    Item,
    Literal,
    MakeTuple,
    bag_type,
    null,
)
from pigout_streaming.model.types import BagType, Scalar, Type

_NUMBERS = dict(zip(("Int", "Long", "Float", "Double", "BigInteger", "BigDecimal"), ALL_NUMBERS, strict=True))
_ORDERED = _NUMBERS | {"String": Scalar.CHARARRAY, "DateTime": Scalar.DATETIME}
# IntSum and FloatSum are LongSum and DoubleSum by other names.
_SUMMED = _NUMBERS | {"Int": Scalar.LONG, "Float": Scalar.DOUBLE}


def _aggregate(general: str, type_: Scalar) -> Function:
    accepted: tuple[Type, ...] = (*(ALL_NUMBERS if type_ in ALL_NUMBERS else (type_,)), Scalar.BYTEARRAY)

    def bind(name: str, arguments: Sequence[Value]) -> Value:
        match arguments:
            case [Value(bag, BagType())] if (first := GetField(Item(bag_type(bag).item), 0)).type in accepted:
                values = BagMap(bag, MakeTuple((cast(first, type_),)))
                return aggregates.FUNCTIONS[general].bind(general, [Value(values, values.type)])
        raise misfit(name, arguments, f"one bag of {type_}")

    return Function(bind)


def of_number(general: str, type_: Scalar) -> Function:
    def bind(name: str, arguments: Sequence[Value]) -> Value:
        signatures = [(type_, Scalar.INT), (type_, Scalar.INT, Scalar.INT)] if general == "ROUND_TO" else [(type_,)]
        given = [Value(each, each.type) for each in fit(name, arguments, *signatures)]
        return mathematics.FUNCTIONS[general].bind(general, given)

    return Function(bind)


def _size_of(wanted: str) -> Function:
    def bind(name: str, arguments: Sequence[Value]) -> Value:
        if [kind(each.type) for each in arguments] != [wanted]:
            raise misfit(name, arguments, f"one {wanted}")
        return sizes.FUNCTIONS["SIZE"].bind("SIZE", arguments)

    return Function(bind)


def _constant_size(name: str, arguments: Sequence[Value]) -> Value:
    if len(arguments) != 1:
        raise misfit(name, arguments, "one value")
    return Value(Conditional(IsNull(arguments[0].expr), null(Scalar.LONG), Literal("1", Scalar.LONG)), Scalar.LONG)


def _string_concat(name: str, arguments: Sequence[Value]) -> Value:
    if not arguments:
        raise misfit(name, arguments, "one or more values")
    return called("CONCAT", [as_text(each.expr) for each in arguments], Scalar.CHARARRAY)


def _string_concat_fields(name: str, fields: Value) -> Value:
    return Value(as_text(strings.concat_fields(name, fields).expr), Scalar.CHARARRAY)


FUNCTIONS = {
    **{f"{prefix}Sum": _aggregate("SUM", type_) for prefix, type_ in _SUMMED.items()},
    **{f"{prefix}Avg": _aggregate("AVG", type_) for prefix, type_ in _SUMMED.items()},
    **{f"{prefix}Min": _aggregate("MIN", type_) for prefix, type_ in _ORDERED.items()},
    **{f"{prefix}Max": _aggregate("MAX", type_) for prefix, type_ in _ORDERED.items()},
    **{f"{prefix}Abs": of_number("ABS", type_) for prefix, type_ in _NUMBERS.items()},
    "DoubleRound": of_number("ROUND", Scalar.DOUBLE),
    "DoubleRoundTo": of_number("ROUND_TO", Scalar.DOUBLE),
    "FloatRound": of_number("ROUND", Scalar.FLOAT),
    "FloatRoundTo": of_number("ROUND_TO", Scalar.FLOAT),
    "BagSize": _size_of("bag"),
    "ConstantSize": Function(_constant_size),
    "MapSize": _size_of("map"),
    "StringConcat": Function(_string_concat, bind_spread=_string_concat_fields),
    "StringSize": _size_of("chararray"),
    "TupleSize": _size_of("tuple"),
}
