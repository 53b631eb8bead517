"""The slow way with ORC, for the timestamps that Arrow cannot handle.

Arrow reads nanoseconds, which have no room for 9999-12-31. Before 1970 it writes a negative fraction of a second,
which Java's reader refuses.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa
import pyorc
from pyorc.converters import DateConverter, TimestampConverter
from pyorc.errors import ParseError

from pigout_streaming.formats.binary.arrays import is_list
from pigout_streaming.formats.binary.damage import Damaged
from pigout_streaming.model.binary_formats import Orc

_BATCH_ROWS = 1 << 14
_KINDS = {"bool": "boolean", "int32": "int", "int64": "bigint", "timestamp[ms]": "timestamp"}
"""Where ORC's name for a type is not Arrow's."""


class _Millis(TimestampConverter):
    @staticmethod
    def from_orc(seconds: int, nanoseconds: int, timezone: Any) -> Any:
        return seconds * 1000 + nanoseconds // 10**6

    @staticmethod
    def to_orc(obj: Any, timezone: Any) -> tuple[int, int]:
        return obj // 1000, obj % 1000 * 10**6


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
    types = [_with_timestamps(schema.types[position], pa.timestamp("ms")) for position in positions]
    try:
        stripe = pyorc.Reader(file, column_indices=positions, converters=converters).read_stripe(index)
        while rows := stripe.read(_BATCH_ROWS):
            yield len(rows), [pa.array([row[at] for row in rows], type_) for at, type_ in enumerate(types)]
    except (ParseError, RuntimeError) as error:
        raise Damaged(str(error)) from error


class RowByRowWriter:
    """Takes the place of Arrow's writer."""

    def __init__(self, file: Any, schema: pa.Schema, options: Orc) -> None:
        row = pa.struct(schema)
        self._in_numbers = pa.schema(_with_timestamps(row, pa.int64()))
        self._writer: Any = pyorc.Writer(
            file,
            _description(row),
            stripe_size=options.stripe_size,
            row_index_stride=options.row_index_stride,
            compression=pyorc.CompressionKind["NONE" if options.codec == "uncompressed" else options.codec.upper()],
            compression_block_size=options.buffer_size,
            struct_repr=pyorc.StructRepr.DICT,
            converters={pyorc.TypeKind.TIMESTAMP: _Millis},
        )

    def write(self, rows: pa.Table) -> None:
        self._writer.writerows(rows.cast(self._in_numbers).to_pylist(maps_as_pydicts="strict"))

    def close(self) -> None:
        self._writer.close()


def _with_timestamps(type_: pa.DataType, stamp: pa.DataType) -> pa.DataType:
    if pa.types.is_struct(type_):
        return pa.struct([(field.name, _with_timestamps(field.type, stamp)) for field in type_])
    if pa.types.is_map(type_):
        return pa.map_(_with_timestamps(type_.key_type, stamp), _with_timestamps(type_.item_type, stamp))
    if is_list(type_):
        return pa.list_(_with_timestamps(type_.value_type, stamp))
    return stamp if pa.types.is_timestamp(type_) else type_


def _description(type_: pa.DataType) -> str:
    if pa.types.is_struct(type_):
        fields = (f"`{field.name.replace('`', '``')}`:{_description(field.type)}" for field in type_)
        return f"struct<{','.join(fields)}>"
    if pa.types.is_map(type_):
        return f"map<string,{_description(type_.item_type)}>"
    if is_list(type_):
        return f"array<{_description(type_.value_type)}>"
    if pa.types.is_decimal(type_):
        return f"decimal({type_.precision},{type_.scale})"
    return _KINDS.get(str(type_), str(type_))
