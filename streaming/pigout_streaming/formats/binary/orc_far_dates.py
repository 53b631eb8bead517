"""Reads an ORC stripe that has a timestamp such as 9999-12-31, for which Arrow's nanoseconds have no room."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa
import pyorc
from pyorc.converters import DateConverter, TimestampConverter
from pyorc.errors import ParseError

from pigout_streaming.formats.binary.arrays import is_list
from pigout_streaming.formats.binary.damage import Damaged

_BATCH_ROWS = 1 << 14


class _Millis(TimestampConverter):
    @staticmethod
    def from_orc(seconds: int, nanoseconds: int, timezone: Any) -> Any:
        return seconds * 1000 + nanoseconds // 10**6


class _Days(DateConverter):
    @staticmethod
    def from_orc(days: int) -> Any:
        return days


def stripe_batches(
    file: Any, index: int, schema: pa.Schema, positions: Sequence[int]
) -> Iterator[tuple[int, Sequence[pa.Array]]]:
    """`positions` must ascend."""
    kinds = pyorc.TypeKind
    converters: Any = {kinds.TIMESTAMP: _Millis, kinds.TIMESTAMP_INSTANT: _Millis, kinds.DATE: _Days}
    types = [_in_millis(schema.types[position]) for position in positions]
    try:
        stripe = pyorc.Reader(file, column_indices=positions, converters=converters).read_stripe(index)
        while rows := stripe.read(_BATCH_ROWS):
            yield len(rows), [pa.array([row[at] for row in rows], type_) for at, type_ in enumerate(types)]
    except (ParseError, RuntimeError) as error:
        raise Damaged(str(error)) from error


def _in_millis(type_: pa.DataType) -> pa.DataType:
    if pa.types.is_struct(type_):
        return pa.struct([(field.name, _in_millis(field.type)) for field in type_])
    if pa.types.is_map(type_):
        return pa.map_(_in_millis(type_.key_type), _in_millis(type_.item_type))
    if is_list(type_):
        return pa.list_(_in_millis(type_.value_type))
    return pa.timestamp("ms") if pa.types.is_timestamp(type_) else type_
