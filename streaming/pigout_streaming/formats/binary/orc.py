"""Reads ORC by stripes and writes it, with the types that Pig's OrcStorage has."""

import importlib.resources
import os
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import pyarrow as pa
from pyarrow import orc

from pigout_streaming.formats.binary.arrow_columns import column_for
from pigout_streaming.formats.binary.exported import DECIMAL, Exporter, Sink
from pigout_streaming.formats.binary.paged_file import PagedFile
from pigout_streaming.formats.contract import Writing
from pigout_streaming.model.binary_formats import Orc
from pigout_streaming.model.types import TupleType

_BATCH_ROWS = 1 << 16
_PAGES_KEPT = 128
"""The library reads a little of each column in turn."""

# The ORC library looks for each timestamp's zone in this folder, and a bare node may have none of its own.
os.environ.setdefault("TZDIR", str(importlib.resources.files("tzdata") / "zoneinfo"))


class OrcFile:
    trims_decimals = True

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, file.seek(0, os.SEEK_END)
        self._reader = orc.ORCFile(file)
        self.row = column_for(None, pa.struct(self._reader.schema))

    def batches(self, start: int, end: int, positions: Sequence[int]) -> Iterator[tuple[int, Sequence[pa.Array]]]:
        """Arrow does not say where a stripe is, so stripes are taken to be of one size."""
        count = self._reader.nstripes
        stripes = [index for index in range(count) if start <= (2 * index + 1) * self._size // (2 * count) < end]
        if not stripes or not self.row.members:
            return
        file = PagedFile(self._file, _PAGES_KEPT)
        reader, schema = orc.ORCFile(file), self._reader.schema
        for index in stripes:
            try:
                yield from _stripe(reader, index, [schema.names[position] for position in positions])
            except pa.ArrowInvalid as error:
                if "nanosecond" not in str(error):
                    raise
                from pigout_streaming.formats.binary.orc_far_dates import stripe_batches

                yield from stripe_batches(file, index, schema, positions)

    def measure(self) -> tuple[float, Sequence[float]]:
        """The least that can be read is a stripe, so the widths are guessed from the types and the file's size."""
        rows, types = self._reader.nrows, self._reader.schema.types
        fixed = [each.bit_width / 8 if pa.types.is_primitive(each) else None for each in types]
        unpacked = self._size / max(rows, 1) * (1 if self._reader.compression == "UNCOMPRESSED" else 3)
        share = max(8.0, unpacked / max(1, fixed.count(None)))
        return rows, [width or share for width in fixed]


def _stripe(reader: orc.ORCFile, index: int, names: list[str]) -> Iterator[tuple[int, Sequence[pa.Array]]]:
    # The library takes no names for all, and a dot in a name for a path.
    chosen = names or reader.schema.names[:1]
    stripe = reader.read_stripe(index, None if any("." in name or "`" in name for name in chosen) else chosen)
    for offset in range(0, stripe.num_rows, _BATCH_ROWS):
        batch = stripe.slice(offset, _BATCH_ROWS)
        yield batch.num_rows, [batch.column(name) for name in names]


class OrcWriter:
    def __init__(self, writing: Writing, file_format: Orc) -> None:
        schema = file_format.row and file_format.row.type
        assert isinstance(schema, TupleType)
        self._writing, self._format = writing, file_format
        self._exporter = Exporter(schema, writing.warn, pa.timestamp("ms"), DECIMAL, self._element)
        self._writer: Any = None

    def add(self, rows: pa.Table) -> None:
        table = self._exporter.table(rows)
        is_quick = self._writer is None or isinstance(self._writer, orc.ORCWriter)
        if is_quick and any(_has_early_fraction(chunk) for column in table.columns for chunk in column.chunks):
            from pigout_streaming.formats.binary.orc_far_dates import RowByRowWriter

            # The rest goes to a file of its own, whose name sorts next.
            if self._writer:
                self._writer.close()
            self._writer = RowByRowWriter(self._create("_1" if self._writer else ""), table.schema, self._format)
        self._opened().write(table)

    def finish(self) -> None:
        self._opened().close()

    def _create(self, suffix: str) -> Sink:
        return Sink(self._writing.create(f"part-{self._writing.part}{suffix}"))

    def _opened(self) -> Any:
        if self._writer is None:
            options = self._format
            self._writer = orc.ORCWriter(
                self._create(""),
                file_version=options.version,
                stripe_size=options.stripe_size,
                compression=options.codec,
                compression_block_size=options.buffer_size,
                row_index_stride=options.row_index_stride,
                dictionary_key_size_threshold=0.8,
            )
            self._writer.write(self._exporter.empty())
        return self._writer

    def _element(self, tuples: pa.Array) -> tuple[pa.Field, pa.Array]:
        items = tuples.field(0) if len(tuples.type) == 1 and not self._format.keeps_single_fields else tuples
        return pa.field("item", items.type), items


def _has_early_fraction(array: pa.Array) -> bool:
    """Whether it holds a time before 1970 that is not a whole second."""
    if pa.types.is_timestamp(array.type):
        millis = array.view(pa.int64()).fill_null(0).to_numpy()
        return bool(((millis < 0) & (millis % 1000 != 0)).any())
    if pa.types.is_struct(array.type):
        return any(map(_has_early_fraction, array.flatten()))
    return pa.types.is_nested(array.type) and _has_early_fraction(array.values)
