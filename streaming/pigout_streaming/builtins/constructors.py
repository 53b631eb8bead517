"""TOTUPLE, TOBAG and TOMAP. Values of different types are held as bytearrays."""

from collections.abc import Sequence
from typing import Any

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Function, NoAnswer, in_python, in_sql
from pigout_streaming.builtins.signatures import called, cast, misfit
from pigout_streaming.model.expressions import (
    BagMap,
    Coalesce,
    Conditional,
    Expr,
    GetField,
    IsNull,
    Item,
    MakeBag,
    MakeMap,
    MakeTuple,
    Splice,
    bag_type,
    null,
    tuple_type,
)
from pigout_streaming.model.types import (
    OPEN_TUPLE,
    BagType,
    Field,
    MapType,
    Scalar,
    TupleType,
    alike,
    field_type,
    tuple_of,
    unnamed,
)

_KEYS = (Scalar.CHARARRAY, Scalar.BYTEARRAY)
_MAP_ARGUMENTS = "chararray keys and their values in turn, or one bag of (key, value)"

_EACH_IN_A_TUPLE = "list_transform({0}, lambda field: struct_pack(f0 := field))"


def _to_tuple(_: str, arguments: Sequence[Value]) -> Value:
    if not arguments:
        return Value(Splice(()), OPEN_TUPLE)
    fields = tuple(Field(argument.name, argument.type) for argument in arguments)
    return Value(MakeTuple(tuple(argument.expr for argument in arguments)), TupleType(fields))


def _to_bag(name: str, arguments: Sequence[Value]) -> Value:
    item = OPEN_TUPLE
    if _one_type(arguments):
        item = first if isinstance(first := arguments[0].type, TupleType) else tuple_of(first)
    elif arguments and not any(isinstance(each.type, TupleType) for each in arguments):
        return _to_bag(name, [Value(cast(each.expr, Scalar.BYTEARRAY), Scalar.BYTEARRAY) for each in arguments])
    items = tuple(_bag_item(argument.expr, item) for argument in arguments)
    return Value(MakeBag(items, BagType(tuple_type(items[0]) if items else item)), BagType(item))


def _spread_to_bag(name: str, fields: Value) -> Value:
    return called(name, [fields.expr], BagType(tuple_of(Scalar.BYTEARRAY)))


def _bag_item(value: Expr, item: TupleType) -> Expr:
    """Pig wraps a null tuple as it wraps any other null, in a tuple of one field. A wider type cannot hold that."""
    if not isinstance(value.type, TupleType):
        return Splice((MakeTuple((value,)),)) if item.fields is None else MakeTuple((value,))
    wrapped_null = MakeTuple((null(unnamed(field_type(item, 0))),))
    if item.fields is None:
        return Conditional(IsNull(value), Splice((wrapped_null,)), Splice((value,)))
    return Coalesce(value, wrapped_null) if len(item.fields) == 1 else value


def _to_map(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(bag, BagType(item))] if item.fields is None or len(item.fields) == 2:
            if field_type(item, 0) not in _KEYS:
                raise misfit(name, arguments, _MAP_ARGUMENTS)
            pair = Item(bag_type(bag).item)
            pairs = BagMap(bag, MakeTuple((cast(GetField(pair, 0), Scalar.CHARARRAY), GetField(pair, 1))))
            return called(name, [pairs], MapType(field_type(item, 1)))
    keys, values = arguments[::2], arguments[1::2]
    if not keys or len(keys) != len(values) or any(key.type not in _KEYS for key in keys):
        raise misfit(name, arguments, _MAP_ARGUMENTS)
    shared = values[0].type if _one_type(values) else Scalar.BYTEARRAY
    held = tuple(cast(value.expr, shared) for value in values)
    entries = MakeMap(tuple(cast(key.expr, Scalar.CHARARRAY) for key in keys), held, MapType(held[0].type))
    return Value(entries, MapType(shared))


def _map_of_pairs(pairs: list[tuple[str | None, Any]]) -> dict[str | None, Any]:
    entries = dict(pairs)
    if None in entries:
        raise NoAnswer("a key is null")
    return entries


def _one_type(values: Sequence[Value]) -> bool:
    return bool(values) and all(alike(value.type, values[0].type) for value in values)


FUNCTIONS = {
    "TOBAG": Function(_to_bag, in_sql(_EACH_IN_A_TUPLE), bind_spread=_spread_to_bag),
    "TOMAP": Function(_to_map, in_python(_map_of_pairs)),
    "TOTUPLE": Function(_to_tuple, bind_spread=lambda _, fields: Value(fields.expr, OPEN_TUPLE)),
}
