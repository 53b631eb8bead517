"""Files that hold typed values. The planner imports parts of this, so Arrow and the rest are imported on use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.contract import BadFile, Reading, RowWriter, Writing
from pigout_streaming.model.binary_formats import Avro, BinaryFormat, BinStorage, Orc, Parquet
from pigout_streaming.model.formats import Layout

if TYPE_CHECKING:
    import pyarrow as pa

_UNSEEN_FIELDS = (10.0,) * 10


def discover(files: FileSystem, entries: Sequence[Entry], file_format: BinaryFormat) -> Layout:
    """Raises BadFile."""
    from pigout_streaming.formats.binary import bin_schema, described

    # Hive and Spark leave files of no bytes for tasks that had no rows.
    entries = [entry for entry in entries if entry.size]
    if isinstance(file_format, BinStorage):
        return bin_schema.discover(files, entries, file_format)
    return described.discover(files, entries, file_format)


def profile(files: FileSystem, entries: Sequence[Entry], file_format: BinaryFormat) -> tuple[float, tuple[float, ...]]:
    """The rows in all and the average bytes of each field, judged by the largest file."""
    from pigout_streaming.formats.binary import bin_schema, described
    from pigout_streaming.formats.binary.diagnosis import diagnosed

    total = sum(entry.size for entry in entries)
    if not total:
        return 0.0, _UNSEEN_FIELDS
    largest = max(entries, key=lambda entry: entry.size)
    try:
        with files.open(largest.path) as raw, diagnosed(raw, largest.path, file_format) as file:
            if isinstance(file_format, BinStorage):
                rows, widths = bin_schema.measure(file)
            else:
                rows, widths = described.measure(file, file_format)
    except BadFile:  # The task that reads the file says what is wrong with it.
        return total / sum(_UNSEEN_FIELDS), _UNSEEN_FIELDS
    return rows * total / largest.size, tuple(max(width, 1.0) for width in widths) or _UNSEEN_FIELDS


def read(reading: Reading, file_format: BinaryFormat) -> Iterator[pa.Table]:
    from pigout_streaming.formats.binary import bin_reader, described
    from pigout_streaming.formats.binary.diagnosis import diagnosed

    if reading.start >= reading.end:
        return
    try:
        with diagnosed(reading.file, reading.path, file_format) as file:
            if isinstance(file_format, BinStorage):
                yield from bin_reader.read(replace(reading, file=file), file_format)
            else:
                yield from described.read(replace(reading, file=file), file_format)
    except BadFile as error:
        if not (isinstance(file_format, Avro) and file_format.skips_bad_files):
            raise
        reading.warn(f"`ignore_bad_files` skipped data: {error}", 1)


def writer(writing: Writing, file_format: BinaryFormat) -> RowWriter:
    match file_format:
        case BinStorage():
            from pigout_streaming.formats.binary.bin_writer import BinWriter

            return BinWriter(writing)
        case Avro():
            from pigout_streaming.formats.binary.avro_writer import AvroWriter

            return AvroWriter(writing, file_format)
        case Orc():
            from pigout_streaming.formats.binary.orc import OrcWriter

            return OrcWriter(writing, file_format)
        case Parquet():
            from pigout_streaming.formats.binary.parquet_writer import ParquetWriter

            return ParquetWriter(writing, file_format)
