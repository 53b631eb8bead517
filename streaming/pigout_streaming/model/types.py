"""Pig's types."""

from __future__ import annotations

from collections.abc import Collection
from enum import StrEnum
from typing import TypeAlias

from msgspec import Struct


class Scalar(StrEnum):
    BOOLEAN = "boolean"
    INT = "int"
    LONG = "long"
    FLOAT = "float"
    DOUBLE = "double"
    BIGINTEGER = "biginteger"
    BIGDECIMAL = "bigdecimal"
    DATETIME = "datetime"
    CHARARRAY = "chararray"
    BYTEARRAY = "bytearray"
    """Raw bytes, and any value whose type the script leaves open, held as the text that Pig would store."""


class Field(Struct, frozen=True):
    name: str | None
    type: Type


class TupleType(Struct, frozen=True, tag="tuple", tag_field="kind"):
    """A tuple with known fields, or an *open* one (`fields` is None): any number of bytearrays.

    A relation with no schema is one column of open tuples, which is how ragged rows keep their widths.
    """

    fields: tuple[Field, ...] | None


class BagType(Struct, frozen=True, tag="bag", tag_field="kind"):
    item: TupleType
    item_name: str | None = None


class MapType(Struct, frozen=True, tag="map", tag_field="kind"):
    """Keys are always chararrays."""

    value: Type


Type: TypeAlias = Scalar | TupleType | BagType | MapType

OPEN_TUPLE = TupleType(None)
NUMBERS = (Scalar.INT, Scalar.LONG, Scalar.FLOAT, Scalar.DOUBLE)
"""From the narrowest to the widest."""
BIG_NUMBERS = (Scalar.BIGINTEGER, Scalar.BIGDECIMAL)
"""Java's numbers of unlimited precision, which Pig counts as wider still."""
SPELLED_MANY_WAYS = (Scalar.BIGDECIMAL, Scalar.DATETIME)
"""1.0 equals 1.00, and an instant equals itself in another zone. Only a nested DISTINCT tells them apart."""


def tuple_of(*types: Type) -> TupleType:
    return TupleType(tuple(Field(None, each) for each in types))


def field_type(owner: TupleType, index: int) -> Type:
    return Scalar.BYTEARRAY if owner.fields is None else owner.fields[index].type


def unnamed(type_: Type) -> Type:
    """The type without its names. Two types with the same unnamed form hold their values alike."""
    match type_:
        case TupleType(fields) if fields is not None:
            return tuple_of(*(unnamed(field.type) for field in fields))
        case BagType(TupleType(fields)):
            return BagType(OPEN_TUPLE if fields is None else tuple_of(*(unnamed(field.type) for field in fields)))
        case MapType(value):
            return MapType(unnamed(value))
    return type_


def alike(one: Type, other: Type) -> bool:
    return unnamed(one) == unnamed(other)


def holds(type_: Type, scalars: Collection[Scalar]) -> bool:
    """Whether the type is one of these, or has one anywhere inside."""
    match type_:
        case TupleType(fields):
            return Scalar.BYTEARRAY in scalars if fields is None else any(holds(each.type, scalars) for each in fields)
        case BagType(inner) | MapType(inner):
            return holds(inner, scalars)
    return type_ in scalars
