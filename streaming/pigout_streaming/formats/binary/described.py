"""Reads files that describe their own fields: Avro, ORC and Parquet."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO, Protocol

import pyarrow as pa
from msgspec.structs import replace

from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.binary.arrays import table_of, tuples_of
from pigout_streaming.formats.binary.conform import Conformer, position_of
from pigout_streaming.formats.binary.damage import Unreadable
from pigout_streaming.formats.binary.diagnosis import diagnosed
from pigout_streaming.formats.contract import BadFile, Reading
from pigout_streaming.model.binary_formats import Avro, DescribedFormat, Orc, Parquet
from pigout_streaming.model.file_columns import FileColumn, Mismatch, merged
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, tuple_of
from pigout_streaming.values import arrow_type

_FILES_AT_ONCE = 8


class DescribedFile(Protocol):
    row: FileColumn
    trims_decimals: bool
    """Whether a decimal loses the zeros that end its fraction."""

    def batches(self, start: int, end: int, positions: Sequence[int]) -> Iterator[tuple[int, Sequence[pa.Array]]]:
        """The records of a split, a batch at a time: how many, and their fields at some distinct positions."""
        ...

    def measure(self) -> tuple[float, Sequence[float]]:
        """About how many records there are, and the average bytes of each field."""
        ...


def discover(files: FileSystem, entries: Sequence[Entry], file_format: DescribedFormat) -> Layout:
    """Looks into every file, since any may have a field that the others lack."""

    def look(entry: Entry) -> FileColumn | None:
        try:
            with files.open(entry.path) as raw, diagnosed(raw, entry.path, file_format) as file:
                return _opened(file, file_format).row
        except BadFile:
            if isinstance(file_format, Avro) and file_format.skips_bad_files:
                return None
            raise

    with ThreadPoolExecutor(_FILES_AT_ONCE) as pool:
        seen = list(pool.map(look, entries))
    if file_format.requested:
        return Layout(file_format)
    first_paths: dict[FileColumn, str] = {}
    for entry, row in zip(entries, seen, strict=True):
        if row and row.members:
            first_paths.setdefault(row, entry.path)
    return Layout(replace(file_format, row=_common_row(first_paths, file_format.evolves)))


def measure(file: BinaryIO, file_format: DescribedFormat) -> tuple[float, Sequence[float]]:
    opened = _opened(file, file_format)
    rows, widths = opened.measure()
    return rows, [1.0 if at is None else widths[at] for at, _ in _wanted(opened, file_format)]


def read(reading: Reading, file_format: DescribedFormat) -> Iterator[pa.Table]:
    opened = _opened(reading.file, file_format)
    every, fields, gives = _wanted(opened, file_format), reading.source.fields, reading.source.gives
    used = {index: every[index] for index in (range(len(every)) if fields is None else fields) if index < len(every)}
    positions = sorted({at for at, _ in used.values() if at is not None})
    conformer = Conformer(reading.warn, file_format.time_zone, opened.trims_decimals)
    for count, arrays in opened.batches(reading.start, reading.end, positions):
        found = dict(zip(positions, arrays, strict=True))
        columns = []
        for index in used if fields is None else fields:
            type_ = gives[index] if index < len(gives) else Scalar.BYTEARRAY
            if index not in used:
                columns.append(pa.nulls(count, arrow_type(type_)))
                continue
            at, column = used[index]
            if file_format.row is None and type_ is Scalar.DATETIME and column.unit:
                column = replace(column, type=type_)
            values = conformer.missing(column, count) if at is None else conformer.values(found[at], column)
            columns.append(conformer.cast(values, column.type, type_))
        if fields is None and not columns:
            columns = [pa.repeat(pa.scalar([], arrow_type(OPEN_TUPLE)), count)]
        elif fields is None:
            columns = [conformer.cast(tuples_of(columns), tuple_of(*[Scalar.BYTEARRAY] * len(columns)), OPEN_TUPLE)]
        yield table_of(columns)


def _opened(file: BinaryIO, file_format: DescribedFormat) -> DescribedFile:
    opened: DescribedFile
    match file_format:
        case Avro():
            from pigout_streaming.formats.binary.avro_reader import AvroFile

            opened = AvroFile(file, file_format.piggybank)
        case Orc():
            from pigout_streaming.formats.binary.orc import OrcFile

            opened = OrcFile(file)
        case Parquet():
            from pigout_streaming.formats.binary.parquet_reader import ParquetFile

            opened = ParquetFile(file)
    _require_distinct_names(opened.row)
    return opened


def _wanted(opened: DescribedFile, file_format: DescribedFormat) -> list[tuple[int | None, FileColumn]]:
    """Each field of the relation, with its position in this file."""
    names = [each.name for each in opened.row.members]
    wanted = (file_format.row or opened.row).members
    return [(position_of(column, index, names), column) for index, column in enumerate(wanted)]


def _require_distinct_names(column: FileColumn) -> None:
    seen = set()
    for member in column.members:
        if member.name in seen:
            raise Unreadable(f"has two fields named `{member.name}`; write it again with distinct names")
        seen.add(member.name)
        _require_distinct_names(member)


def _common_row(paths: dict[FileColumn, str], evolves: bool) -> FileColumn | None:
    common = None
    for row, path in paths.items():
        try:
            common = merged(common, row, evolves=evolves) if common else row
        except Mismatch as clash:
            raise BadFile(
                f"the field `{clash.field}` is of type {clash.other} in `{path}`, but {clash.one} in "
                f"`{_rival(paths, row, evolves)}`; load those files apart, cast the field, and make their UNION"
            ) from None
    return common


def _rival(paths: dict[FileColumn, str], row: FileColumn, evolves: bool) -> str:
    for other, path in paths.items():
        try:
            merged(other, row, evolves=evolves)
        except Mismatch:
            return path
    return next(iter(paths.values()))
