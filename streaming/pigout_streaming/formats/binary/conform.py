"""Turns a file's Arrow arrays into the Pig values that a LOAD has promised."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.dates.zones import Zone, at_instant, zone_named
from pigout_streaming.formats.binary.arrays import (
    entries_of,
    is_list,
    is_utf8,
    lengths_of,
    lists_like,
    maps_like,
    offsets_of,
    tuples_of,
)
from pigout_streaming.formats.binary.arrow_columns import column_for, plain_type, scalar_for
from pigout_streaming.formats.binary.casts import Warn, cast
from pigout_streaming.formats.binary.damage import Unreadable
from pigout_streaming.model.file_columns import FileColumn
from pigout_streaming.model.types import BIG_NUMBERS, OPEN_TUPLE, BagType, MapType, Scalar, TupleType, Type, unnamed
from pigout_streaming.values import arrow_type, arrow_values

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_DAY_MILLIS = 86_400_000


def position_of(column: FileColumn, index: int, names: Sequence[str | None]) -> int | None:
    """Where the field that is wanted at `index` is, among the fields that one file has."""
    if column.name is None:
        return index if index < len(names) else None
    return next((names.index(name) for name in (column.name, *column.aliases) if name in names), None)


@dataclass(frozen=True)
class Conformer:
    warn: Warn
    time_zone: str
    trims_decimals: bool

    def cast(self, array: pa.Array, source: Type, target: Type) -> pa.Array:
        return cast(array, source, target, self.warn, self.time_zone)

    def values(self, array: pa.Array, column: FileColumn) -> pa.Array:
        while array.type != plain_type(array.type):
            array = array.dictionary_decode() if pa.types.is_dictionary(array.type) else array.storage
        if pa.types.is_null(array.type):
            return pa.nulls(len(array), arrow_type(column.type))
        if not pa.types.is_nested(array.type):
            return self._scalars(array, column)
        if unnamed(column.type) in (OPEN_TUPLE, BagType(OPEN_TUPLE)) and array.type == arrow_type(column.type):
            return array
        match column.type:
            case TupleType() if column.members and pa.types.is_struct(array.type):
                return self._tuples(array.flatten(), array.type.names, column, array.is_null())
            case BagType() if column.members[0].members and is_list(array.type):
                return lists_like(array, self._items(array.flatten(), array.type.value_field.name, column.members[0]))
            case MapType() if pa.types.is_map(array.type):
                keys, values = entries_of(array)
                key_type = column_for(None, keys.type)
                texts = self.cast(self.values(keys, key_type), key_type.type, Scalar.CHARARRAY)
                return _maps(array, texts, self.values(values, column.members[0]))
        own = column_for(column.name, array.type)
        if type(own.type) is not type(column.type) and column.type not in (Scalar.BYTEARRAY, Scalar.CHARARRAY):
            raise _misfit(column)
        return self.cast(self.values(array, own), own.type, column.type)

    def missing(self, column: FileColumn, count: int) -> pa.Array:
        if column.default is None:
            self.warn(f"some files have no field `{column.name}`, so it was read as null", count)
            return pa.nulls(count, arrow_type(column.type))
        value = arrow_values([_default(json.loads(column.default), column.type)], column.type)
        return value.take(np.zeros(count, np.int32))

    def _tuples(self, fields: list[pa.Array], names: list[str], column: FileColumn, nulls: pa.Array | None) -> pa.Array:
        found = [(position_of(member, index, names), member) for index, member in enumerate(column.members)]
        count = len(fields[0])
        return tuples_of(
            [self.missing(member, count) if at is None else self.values(fields[at], member) for at, member in found],
            nulls,
        )

    def _items(self, items: pa.Array, name: str, item: FileColumn) -> pa.Array:
        """A list holds a bag's tuples, or the only field of each."""
        if len(item.members) == 1 and not _is_the_tuple(items.type, item):
            return tuples_of([self.values(items, item.members[0])])
        return self.values(items, item) if pa.types.is_struct(items.type) else self._tuples([items], [name], item, None)

    def _scalars(self, array: pa.Array, column: FileColumn) -> pa.Array:
        type_, wanted = array.type, column.type
        if wanted is Scalar.DATETIME and (pa.types.is_timestamp(type_) or pa.types.is_date(type_)):
            return _datetimes(array, zone_named(self.time_zone))
        if pa.types.is_uint64(type_) and (pc.max(array).as_py() or 0) >= 2**63:
            if wanted in (Scalar.INT, Scalar.LONG):
                raise Unreadable(f"has a number in `{column.name}` that is too large for a long; declare a biginteger")
            return self.cast(array.cast(pa.string()), Scalar.BIGINTEGER, wanted)
        own = scalar_for(type_)
        if not isinstance(wanted, Scalar) and own not in (Scalar.BYTEARRAY, Scalar.CHARARRAY):
            raise _misfit(column)
        if pa.types.is_temporal(type_):
            array = array.view(arrow_type(own))
        array = array.cast(arrow_type(own))
        if own in BIG_NUMBERS and self.trims_decimals:
            array = _trimmed(array)
        if own is Scalar.CHARARRAY and not is_utf8(array):
            array, own = array.view(pa.binary()), Scalar.BYTEARRAY
        return self.cast(array, own, wanted)


def _is_the_tuple(type_: pa.DataType, item: FileColumn) -> bool:
    """Whether a list's element is a one-field tuple itself, rather than that tuple's field."""
    if not pa.types.is_struct(type_):
        return False
    (only,) = item.members
    if not isinstance(only.type, TupleType):
        return True
    at = position_of(only, 0, type_.names)
    return at is not None and pa.types.is_struct(type_[at].type) and _has_fields(type_[at].type, only)


def _has_fields(type_: pa.DataType, column: FileColumn) -> bool:
    return any(position_of(each, index, type_.names) is not None for index, each in enumerate(column.members))


def _maps(like: pa.Array, keys: pa.Array, values: pa.Array) -> pa.Array:
    """A file may repeat a key, which DuckDB refuses. In Pig the last value wins."""
    owners, codes = np.repeat(np.arange(len(like)), lengths_of(like)), keys.dictionary_encode()
    entries = owners * len(codes.dictionary) + codes.indices.to_numpy()
    if pc.count_distinct(entries).as_py() == len(entries):
        return maps_like(like, keys, values)
    kept = np.sort(len(entries) - 1 - np.unique(entries[::-1], return_index=True)[1])
    offsets = offsets_of(np.bincount(owners[kept], minlength=len(like)))
    return pa.MapArray.from_arrays(offsets, keys.take(kept), values.take(kept), mask=like.is_null())


def _misfit(column: FileColumn) -> Unreadable:
    return Unreadable(f"has a field `{column.name}` that cannot be read as the type that the script gives it")


def _datetimes(array: pa.Array, zone: Zone) -> pa.Array:
    counts = array.view(pa.int32() if array.type.bit_width == 32 else pa.int64()).fill_null(0).to_numpy()
    if pa.types.is_timestamp(array.type):
        per_second = _PER_SECOND[array.type.unit]
        millis = counts * 1000 if per_second == 1 else counts // (per_second // 1000)
    else:
        millis = counts.astype(np.int64) * (_DAY_MILLIS if pa.types.is_date32(array.type) else 1)
    if zone == 0:
        fields = [pa.array(millis), pa.array(np.zeros(len(array), np.int32)), pa.nulls(len(array), pa.string())]
    else:
        distinct, places = np.unique(millis, return_inverse=True)
        moments = pa.array([tuple(at_instant(each, zone)) for each in distinct.tolist()], arrow_type(Scalar.DATETIME))
        fields = moments.take(places).flatten()
    return pa.StructArray.from_arrays(fields, fields=list(arrow_type(Scalar.DATETIME)), mask=array.is_null())


def _trimmed(decimals: pa.Array) -> pa.Array:
    """Without the zeros that end a fraction."""
    for pattern, replacement in ((r"(\.\d*?)0+(E.*)?$", r"\1\2"), (r"\.(E.*)?$", r"\1"), ("^0E.*", "0")):
        decimals = pc.replace_substring_regex(decimals, pattern, replacement, max_replacements=1)
    return decimals


def _default(value: Any, type_: Type) -> Any:
    """The value that Avro's JSON stands for."""
    match value, type_:
        case dict(), TupleType(fields) if fields:
            return tuple(_default(value.get(field.name), field.type) for field in fields)
        case dict(), MapType(value_type):
            return {key: _default(each, value_type) for key, each in value.items()}
        case list(), BagType(TupleType(fields) as item) if fields:
            is_value = len(fields) == 1 and (fields[0].name is None or not all(isinstance(x, dict) for x in value))
            return [(_default(each, fields[0].type),) if is_value else _default(each, item) for each in value]
        case str(), Scalar.BYTEARRAY:
            return value.encode("latin-1", "replace")
        case ((bool() | int() | float()), Scalar.BYTEARRAY):
            return json.dumps(value).encode()
        case ((int() | float() | str()), (Scalar.FLOAT | Scalar.DOUBLE)):
            return float(value)
        case (bool(), Scalar.BOOLEAN) | (int(), (Scalar.INT | Scalar.LONG)) | (str(), Scalar.CHARARRAY):
            return value
    return None
