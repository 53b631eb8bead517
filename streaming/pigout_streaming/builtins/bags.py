"""The functions that work on whole bags, other than the aggregates."""

from collections.abc import Sequence
from functools import partial
from typing import TypeAlias

from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.function import Binder, Function, Invocation, in_python, in_sql
from pigout_streaming.builtins.signatures import as_text, called, cast, misfit
from pigout_streaming.model.expressions import (
    BagDistinct,
    BagLimit,
    BagMap,
    BagSort,
    Call,
    Coalesce,
    Compare,
    Conditional,
    Expr,
    Fail,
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
_WHOLE = {Scalar.INT, Scalar.BYTEARRAY}
_BY_PLACE = "bag ordered by a computed field"
_FIRST_TUPLES = "list_slice({0}, 1, CASE WHEN {1} < 0 THEN 0 ELSE {1} END)"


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
            return called(name, [open_bag(bag)], OPEN_TUPLE)
    raise misfit(name, arguments, "one bag")


def _top(descending: bool, name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(count), Value(column), Value(_, BagType()) as bag] if {count.type, column.type} <= _WHOLE:
            ordered = _by_column(name, bag.expr, cast(column, Scalar.INT), descending)
        case _:
            raise misfit(name, arguments, "(int, int, bag)")
    if isinstance(count, Literal) and count.text is not None and count.text.isdecimal():
        best: Expr = BagLimit(ordered, int(count.text))
    else:
        best = called("TOP", [ordered, cast(count, Scalar.INT)], bag.type).expr
    # Pig's bag is a heap, which starts with the worst tuple that it kept.
    return Value(_by_column(name, best, cast(column, Scalar.INT), not descending), bag.type, bag.name)


def _configure_top(settings: Settings) -> Binder:
    return partial(_top, settings.values[0].upper() != "ASC")


def _by_column(name: str, bag: Expr, column: Expr, descending: bool) -> Expr:
    item = Item(bag_type(bag).item)
    fields = item.type.fields
    if isinstance(column, Literal) and column.text is not None:
        if (index := int(column.text)) < 0 or (fields is not None and index >= len(fields)):
            raise BadCall(f"the bag has no field {index} for {name} to compare; the first is 0")
        return BagSort(bag, (GetField(item, index),), (descending,))
    if fields is None:
        return Call(_BY_PLACE, (bag, column, Literal("DESC" if descending else "ASC", Scalar.CHARARRAY)), bag.type)
    ordered: Expr = Fail(Literal(f"the bag has no such field for {name} to compare", Scalar.CHARARRAY), bag.type)
    for index in reversed(range(len(fields))):
        is_chosen = Compare("==", column, Literal(str(index), Scalar.INT))
        ordered = Conditional(is_chosen, BagSort(bag, (GetField(item, index),), (descending,)), ordered)
    return ordered


def _by_place(bag: _OpenBag, place: int, order: str) -> _OpenBag:
    def key(item: tuple[bytes | None, ...] | None) -> tuple[bool, bytes]:
        field = item[place] if item and 0 <= place < len(item) else None
        return field is not None, field or b""

    return sorted(bag, key=key, reverse=order == "DESC")


def _distinct(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(bag, BagType() as type_)]:
            return Value(Coalesce(BagDistinct(bag), MakeBag((), bag_type(bag))), type_)
    raise misfit(name, arguments, "one bag")


def _difference(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(one, BagType()), Value(other, BagType())]:
            return called(name, [open_bag(one), open_bag(other)], _OPEN_BAG)
        case [Value(one), Value(other)] if not any(isinstance(each.type, BagType) for each in arguments):
            items = [Splice((MakeTuple((each,)),)) for each in (one, other)]
            return called(name, [MakeBag((item,), _OPEN_BAG) for item in items], _OPEN_BAG)
    raise misfit(name, arguments, "two bags, or two other values")


def _subtract(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(one, BagType()), Value(other, BagType())]:
            return called(name, [Coalesce(open_bag(bag), MakeBag((), _OPEN_BAG)) for bag in (one, other)], _OPEN_BAG)
    raise misfit(name, arguments, "two bags")


def _only_in_first(one: _OpenBag, other: _OpenBag) -> _OpenBag:
    unwanted = set(other)
    return [item for item in dict.fromkeys(one) if item not in unwanted]


def _only_in_either(one: _OpenBag, other: _OpenBag) -> _OpenBag:
    return _only_in_first(one, other) + _only_in_first(other, one)


def open_bag(bag: Expr) -> Expr:
    item = bag_type(bag).item
    return bag if item == OPEN_TUPLE else BagMap(bag, Splice((Item(item),)))


FUNCTIONS = {
    "BagToString": Function(_to_string, _to_string_sql),
    "BagToTuple": Function(_to_tuple, in_sql("flatten({0})")),
    "DIFF": Function(_difference, in_python(_only_in_either)),
    "Distinct": Function(_distinct),
    "SUBTRACT": Function(_subtract, in_python(_only_in_first)),
    "TOP": Function(partial(_top, True), in_sql(_FIRST_TUPLES), _configure_top),
}
WRITERS = {_BY_PLACE: in_python(_by_place)}
