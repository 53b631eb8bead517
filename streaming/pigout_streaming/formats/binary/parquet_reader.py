"""Reads Parquet by row groups, with the types and names that Pig's ParquetLoader gives."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from pigout_streaming.formats.binary.arrays import is_list
from pigout_streaming.formats.binary.arrow_columns import plain_type, scalar_for
from pigout_streaming.formats.binary.damage import Damaged
from pigout_streaming.model.file_columns import FileColumn, bag_column, map_column, tuple_column
from pigout_streaming.model.types import Scalar, TupleType

OWN_MARK = {b"writer.model.name": b"pigout"}
"""On the files that ParquetStorer writes here, whose datetimes and big numbers read back as such."""

_BATCH_BYTES = 8 << 20
_BATCH_ROWS = 1 << 16
_MOST_AT_ONCE = 128 << 20
"""A row group's columns are fetched in a few large reads up to this size, and streamed beyond it."""


class ParquetFile:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._reader = self._open(pre_buffer=True)
        self._metadata = self._reader.metadata
        self.trims_decimals = self._is_own = OWN_MARK.items() <= (self._metadata.metadata or {}).items()
        self._paths: list[list[str]] = self._reader.reader.column_paths
        self._next_leaf = 0
        self._leaves: list[range] = []
        members = []
        for field in self._reader.schema_arrow:
            first = self._next_leaf
            members.append(self._column(field, 0))
            self._leaves.append(range(first, self._next_leaf))
        self.row = tuple_column(None, members)

    def batches(self, start: int, end: int, positions: Sequence[int]) -> Iterator[tuple[int, Sequence[pa.Array]]]:
        leaves = [leaf for position in positions for leaf in self._leaves[position]]
        size, offset = self._file.seek(0, 2), 0
        for index in range(self._metadata.num_row_groups):
            group = self._metadata.row_group(index)
            chunks = [group.column(leaf) for leaf in range(group.num_columns)]
            length = sum(max(chunk.total_compressed_size, 0) for chunk in chunks)
            middle, offset = min(offset + length // 2, size - 1), offset + length
            if not (start <= middle < end and group.num_rows):
                continue
            if not leaves:
                yield group.num_rows, []
                continue
            is_large = sum(chunks[leaf].total_compressed_size for leaf in leaves) > _MOST_AT_ONCE
            reader = self._open(pre_buffer=False, buffer_size=_BATCH_BYTES) if is_large else self._reader
            unpacked = max(1, sum(chunks[leaf].total_uncompressed_size for leaf in leaves))
            batch_rows = max(1, min(_BATCH_ROWS, group.num_rows * _BATCH_BYTES // unpacked))
            seen = 0
            for batch in reader.reader.iter_batches(batch_rows, [index], column_indices=leaves, use_threads=False):
                seen += batch.num_rows
                yield batch.num_rows, batch.columns
            if seen != group.num_rows:
                raise Damaged(f"a row group has {seen} rows of {group.num_rows}")

    def measure(self) -> tuple[float, Sequence[float]]:
        """Dictionaries and runs hide the size of values, so a few rows are read."""
        for batch in filter(
            len, self._open(pre_buffer=False, buffer_size=64 << 10).iter_batches(200, use_threads=False)
        ):
            return self._metadata.num_rows, [column.nbytes / batch.num_rows for column in batch.columns]
        return 0, [1.0] * len(self._leaves)

    def _open(self, *, pre_buffer: bool, buffer_size: int = 0) -> pq.ParquetFile:
        return pq.ParquetFile(
            self._file,
            pre_buffer=pre_buffer,
            buffer_size=buffer_size,
            coerce_int96_timestamp_unit="ms",  # Nanoseconds would overflow for the 9999-12-31 of warehouses.
            page_checksum_verification=True,
            arrow_extensions_enabled=False,
        )

    def _column(self, field: pa.Field, depth: int) -> FileColumn:
        """`depth` is the field's place in the path of its first leaf."""
        type_ = plain_type(field.type)
        if pa.types.is_struct(type_):
            return tuple_column(field.name, [self._column(each, depth + 1) for each in type_])
        if pa.types.is_map(type_):
            self._column(type_.key_field, depth + 2)
            return map_column(field.name, self._column(type_.item_field, depth + 2))
        if is_list(type_):
            return bag_column(field.name, self._item(type_.value_field, depth))
        self._next_leaf += 1
        return self._leaf(field.name, type_, self._next_leaf - 1)

    def _item(self, element: pa.Field, depth: int) -> FileColumn:
        """Pig takes whatever group repeats as the bag's tuple, so a standard list of structs has a tuple in a tuple."""
        below = self._paths[self._next_leaf][depth + 1 : depth + 3]
        if below[1:] == [element.name] and below[0] != element.name:
            return tuple_column(_tuple_name(below[0]), [self._column(element, depth + 2)])
        column = self._column(element, depth + (below[:1] == [element.name]))
        if isinstance(column.type, TupleType):
            return tuple_column(_tuple_name(element.name), column.members)
        return tuple_column("value", [column])

    def _leaf(self, name: str, type_: pa.DataType, leaf: int) -> FileColumn:
        if pa.types.is_timestamp(type_):
            if self._is_own or self._metadata.schema.column(leaf).physical_type == "INT96":
                return FileColumn(name, Scalar.DATETIME)
            return FileColumn(name, Scalar.LONG, unit=type_.unit)
        if pa.types.is_date(type_):
            return FileColumn(name, scalar_for(type_), unit=str(type_))
        if self._is_own and pa.types.is_decimal(type_) and type_.scale == 0:
            return FileColumn(name, Scalar.BIGINTEGER)
        if pa.types.is_uint64(type_):
            groups = map(self._metadata.row_group, range(self._metadata.num_row_groups))
            statistics = (group.column(leaf).statistics for group in groups)
            if any(each and each.has_min_max and each.max >= 2**63 for each in statistics):
                return FileColumn(name, Scalar.BIGINTEGER)
        return FileColumn(name, scalar_for(type_), only_nulls=pa.types.is_null(type_))


def _tuple_name(group: str) -> str | None:
    """`bag` is what Pig calls the group of a tuple with no name."""
    return None if group == "bag" else group
