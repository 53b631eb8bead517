"""The files that one stage leaves for another: Parquet, which is a half or a third of Arrow's size on a link."""

from collections.abc import Iterator
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from pigout_streaming.formats.contract import Writing

_WIDE_ROW_BYTES = 500
_ROW_GROUP_BYTES = 16 << 20


class DatasetWriter:
    """Makes no file if there are no rows."""

    def __init__(self, writing: Writing, compact: bool) -> None:
        self._writing, self._compact = writing, compact
        self._parquet: pq.ParquetWriter | None = None
        self._pending: list[pa.Table] = []
        self._pending_bytes = 0

    def add(self, rows: pa.Table) -> None:
        if rows.num_rows:
            self._pending.append(rows)
            self._pending_bytes += rows.nbytes
            if self._pending_bytes >= _ROW_GROUP_BYTES:
                self._write_row_group()

    def finish(self) -> None:
        if self._pending:
            self._write_row_group()
        if self._parquet:
            self._parquet.close()

    def _write_row_group(self) -> None:
        rows = pa.concat_tables(self._pending)
        if self._parquet is None:
            self._parquet = writer(self._writing.create(f"part-{self._writing.part}"), rows, self._compact)
        groups = max(1, round(self._pending_bytes / _ROW_GROUP_BYTES))
        self._parquet.write_table(rows, row_group_size=-(-rows.num_rows // groups))
        self._pending, self._pending_bytes = [], 0


def writer(file: BinaryIO, first: pa.Table, compact: bool) -> pq.ParquetWriter:
    if not compact:
        return pq.ParquetWriter(file, first.schema, compression="lz4", use_dictionary=False, write_statistics=False)
    # Wide rows are mostly free text, where a higher level costs several times the time and saves little.
    level = 1 if first.nbytes > _WIDE_ROW_BYTES * first.num_rows else 6
    return pq.ParquetWriter(
        file,
        first.schema,
        compression="zstd",
        compression_level=level,
        dictionary_pagesize_limit=(1 if level == 1 else 8) << 20,
        max_rows_per_page=1 << 20,
        write_statistics=False,
        store_schema=False,
    )


def row_groups(file: BinaryIO, start: int, end: int) -> Iterator[tuple[pa.Table, int]]:
    """The row groups whose middle is at or after `start` and before `end`, each with its size in the file."""
    reader = pq.ParquetFile(file)
    offset = 0
    for index in range(reader.num_row_groups):
        group = reader.metadata.row_group(index)
        size = sum(group.column(column).total_compressed_size for column in range(group.num_columns))
        if start <= offset + size // 2 < end:
            yield reader.read_row_group(index, use_threads=False), size
        offset += size
