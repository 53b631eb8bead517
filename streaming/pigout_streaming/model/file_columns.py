"""The fields of files that describe themselves, and what several such files have in common."""

from __future__ import annotations

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, Type


class FileColumn(Struct, frozen=True, omit_defaults=True):
    """A field, found in each file by its name, or by its position if it has none. A whole row is a tuple."""

    name: str | None
    type: Type
    members: tuple[FileColumn, ...] = ()
    """A tuple's fields, a bag's tuple or a map's value."""
    unit: str | None = None
    """What the number counts since 1970, for a date or a time that Pig's loader gives as a bare number."""
    only_nulls: bool = False
    """The file gives it no type, so it agrees with any."""
    aliases: tuple[str, ...] = ()
    default: str | None = None
    """As JSON, its value in a file that lacks it."""


class Mismatch(Exception):
    """No one type holds a field of two files."""

    def __init__(self, path: tuple[str, ...], one: Type, other: Type) -> None:
        super().__init__(path, one, other)
        self.field = ".".join(path)
        self.one, self.other = _kind(one), _kind(other)


def tuple_column(name: str | None, members: Iterable[FileColumn]) -> FileColumn:
    members = tuple(members)
    return FileColumn(name, TupleType(tuple(Field(each.name, each.type) for each in members) or None), members)


def bag_column(name: str | None, item: FileColumn) -> FileColumn:
    assert isinstance(item.type, TupleType)
    return FileColumn(name, BagType(item.type, item.name), (item,))


def map_column(name: str | None, value: FileColumn) -> FileColumn:
    return FileColumn(name, MapType(value.type), (value,))


def column_of(name: str | None, type_: Type) -> FileColumn:
    match type_:
        case TupleType(fields):
            return tuple_column(name, (column_of(field.name, field.type) for field in fields or ()))
        case BagType(item, item_name):
            return bag_column(name, column_of(item_name, item))
        case MapType(value):
            return map_column(name, column_of(None, value))
    return FileColumn(name, type_)


def with_members(column: FileColumn, members: Iterable[FileColumn]) -> FileColumn:
    match column.type:
        case BagType():
            rebuilt = bag_column(column.name, *members)
        case MapType():
            rebuilt = map_column(column.name, *members)
        case _:
            rebuilt = tuple_column(column.name, members)
    return replace(column, type=rebuilt.type, members=rebuilt.members)


def merged(one: FileColumn, other: FileColumn, *, evolves: bool, path: tuple[str, ...] = ()) -> FileColumn:
    """A column that holds both. Fields that only `other` has come last.

    If a format `evolves`, Pig reads all files by the newest one's schema. That is taken to be one with every field.
    """
    if one == other or other.only_nulls:
        return one
    if one.only_nulls:
        return replace(other, name=one.name)
    one = replace(one, default=one.default or other.default, aliases=one.aliases or other.aliases)
    match one.type, other.type:
        case Scalar() as first, Scalar() as second:
            if one.unit != other.unit and _is_time(one) and _is_time(other):
                return replace(one, type=Scalar.DATETIME, unit=None)
            if wider := _wider(first, second):
                return replace(one, type=wider)
        case TupleType(), TupleType():
            return with_members(one, _merged_fields(one.members, other.members, evolves, path))
        case BagType(), BagType():
            item, other_item = one.members[0], other.members[0]
            if len(item.members) == len(other_item.members) == 1 and not evolves:
                # Each writer of Parquet has its own name for the element of a list.
                other_item = with_members(other_item, [replace(other_item.members[0], name=item.members[0].name)])
            return with_members(one, [merged(item, other_item, evolves=evolves, path=path)])
        case MapType(), MapType():
            return with_members(one, [merged(one.members[0], other.members[0], evolves=evolves, path=path)])
    raise Mismatch(path, one.type, other.type)


def _merged_fields(
    ones: tuple[FileColumn, ...], others: tuple[FileColumn, ...], evolves: bool, path: tuple[str, ...]
) -> list[FileColumn]:
    renamed = {alias: each.name for each in (*ones, *others) for alias in each.aliases}

    def by_key(members: tuple[FileColumn, ...]) -> dict[str | int, FileColumn]:
        names = {each.name for each in members}
        current = (
            replace(each, name=renamed[each.name]) if each.name in renamed and renamed[each.name] not in names else each
            for each in members
        )
        return {index if each.name is None else each.name: each for index, each in enumerate(current)}

    first, second = by_key(ones), by_key(others)
    order = second if evolves and second.keys() > first.keys() else first | second
    return [
        merged(first[key], second[key], evolves=evolves, path=(*path, key) if isinstance(key, str) else path)
        if key in first and key in second
        else first.get(key) or second[key]
        for key in order
    ]


_WIDENINGS = (
    (Scalar.INT, Scalar.LONG, Scalar.BIGINTEGER, Scalar.BIGDECIMAL),
    (Scalar.FLOAT, Scalar.DOUBLE),
    (Scalar.BYTEARRAY, Scalar.CHARARRAY),
)


def _wider(one: Scalar, other: Scalar) -> Scalar | None:
    if one is other:
        return one
    for chain in _WIDENINGS:
        if one in chain and other in chain:
            return max(one, other, key=chain.index)
    # pandas writes a column of integers as doubles in any file where it has a null.
    return Scalar.DOUBLE if {one, other} <= {Scalar.INT, Scalar.LONG, Scalar.FLOAT, Scalar.DOUBLE} else None


def _is_time(column: FileColumn) -> bool:
    return column.unit is not None or column.type is Scalar.DATETIME


def _kind(type_: Type) -> str:
    return type_.value if isinstance(type_, Scalar) else str(type_.__struct_config__.tag)
