"""The functions that work on whole bags, other than the aggregates."""

from collections.abc import Sequence
from typing import TypeAlias

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Function, Invocation, in_python, in_sql
from pigout_streaming.builtins.signatures import as_text, called, cast, misfit
from pigout_streaming.model.expressions import (
    BagLimit,
    BagMap,
    BagSort,
    Coalesce,
    Expr,
    GetField,
    Item,
    Literal,
    MakeBag,
    MakeTuple,
    Splice,
    bag_type,
)
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Scalar, TupleType
from pigout_streaming.sql.literals import text_literal

_OpenBag: TypeAlias = list[tuple[bytes | None, ...] | None]
_OPEN_BAG = BagType(OPEN_TUPLE)


def _to_string(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(bag, BagType(TupleType(fields)))] if fields:
            delimiter: Expr = Literal("_", Scalar.CHARARRAY)
        case [Value(bag, BagType(TupleType(fields))), Value(delimiter, Scalar.CHARARRAY)] if fields:
            pass
        case _:
            raise misfit(name, arguments, "a bag with a schema, and perhaps a chararray")
    item = Item(bag_type(bag).item)
    spelled_null = Literal("null", Scalar.CHARARRAY)
    texts = tuple(Coalesce(as_text(GetField(item, index)), spelled_null) for index in range(len(fields)))
    return called(name, [BagMap(bag, MakeTuple(texts)), delimiter], Scalar.CHARARRAY)


def join_fields(bag: list[tuple[str, ...]], delimiter: str) -> str:
    """Pig writes no delimiter until it has written some text, so leading empty fields vanish."""
    texts = [text for item in bag for text in item]
    return delimiter.join(texts[next((index for index, text in enumerate(texts) if text), len(texts)) :])


def _to_string_sql(invocation: Invocation) -> str:
    if (delimiter := invocation.constant(1)) is None:
        return invocation.in_python(join_fields)
    bag, between = invocation.arguments[0], text_literal(delimiter)
    width = len(bag_type(invocation.call.arguments[0]).item.fields or ())
    fields = f" || {between} || ".join(f"joined.f{index}" for index in range(width))
    joined = f"array_to_string(list_transform({bag}, lambda joined: {fields}), {between})"
    return invocation.shortcut(f"({bag})[1].f0 IS DISTINCT FROM ''", joined, join_fields)


def _to_tuple(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(bag, BagType())]:
            return called(name, [_open_bag(bag)], OPEN_TUPLE)
    raise misfit(name, arguments, "one bag")


def _top(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(count, Scalar.INT | Scalar.BYTEARRAY), Value(Literal(str(column), Scalar.INT)), bag] if isinstance(
            bag.type, BagType
        ):
            item, index = bag_type(bag.expr).item, int(column)
        case _:
            raise misfit(name, arguments, "(int, constant int, bag)")
    if index < 0 or (item.fields is not None and index >= len(item.fields)):
        raise BadCall(f"the bag has no field {index} for {name} to compare; the first is 0")
    ordered = BagSort(bag.expr, (GetField(Item(item), index),), (True,))
    if isinstance(count, Literal) and count.text is not None and count.text.isdecimal():
        return Value(BagLimit(ordered, int(count.text)), bag.type, bag.name)
    return Value(called(name, [ordered, cast(count, Scalar.INT)], bag.type).expr, bag.type, bag.name)


def _difference(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(one, BagType()), Value(other, BagType())]:
            return called(name, [_open_bag(one), _open_bag(other)], _OPEN_BAG)
        case [Value(one), Value(other)] if not any(isinstance(each.type, BagType) for each in arguments):
            items = [Splice((MakeTuple((each,)),)) for each in (one, other)]
            return called(name, [MakeBag((item,), _OPEN_BAG) for item in items], _OPEN_BAG)
    raise misfit(name, arguments, "two bags, or two other values")


def _subtract(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(one, BagType()), Value(other, BagType())]:
            return called(name, [Coalesce(_open_bag(bag), MakeBag((), _OPEN_BAG)) for bag in (one, other)], _OPEN_BAG)
    raise misfit(name, arguments, "two bags")


def _only_in_first(one: _OpenBag, other: _OpenBag) -> _OpenBag:
    unwanted = set(other)
    return [item for item in dict.fromkeys(one) if item not in unwanted]


def _only_in_either(one: _OpenBag, other: _OpenBag) -> _OpenBag:
    return _only_in_first(one, other) + _only_in_first(other, one)


def _open_bag(bag: Expr) -> Expr:
    item = bag_type(bag).item
    return bag if item == OPEN_TUPLE else BagMap(bag, Splice((Item(item),)))


FUNCTIONS = {
    "BagToString": Function(_to_string, _to_string_sql),
    "BagToTuple": Function(_to_tuple, in_sql("flatten({0})")),
    "DIFF": Function(_difference, in_python(_only_in_either)),
    "SUBTRACT": Function(_subtract, in_python(_only_in_first)),
    "TOP": Function(_top, in_sql("list_slice({0}, 1, CASE WHEN {1} < 0 THEN 0 ELSE {1} END)")),
}
