"""Reads the records of a BinStorage file that start within a split."""

import os
from collections.abc import Iterator
from typing import Any, BinaryIO

import pyarrow as pa

from pigout_streaming.formats.binary.arrays import table_of
from pigout_streaming.formats.binary.bin_columns import flat_records
from pigout_streaming.formats.binary.bin_records import RECORD_START, Unfinished, record_at
from pigout_streaming.formats.binary.damage import Damaged, Unreadable
from pigout_streaming.formats.binary.dynamic import Gatherer
from pigout_streaming.formats.binary.paged_file import PagedFile
from pigout_streaming.formats.contract import Reading
from pigout_streaming.model.binary_formats import BinStorage
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, Type

_CHUNK = 2 << 20
_PAGES_KEPT = 8
_RUN_UP = 64 << 10


def read(reading: Reading, file_format: BinStorage) -> Iterator[pa.Table]:
    file, fields, gives = PagedFile(reading.file, _PAGES_KEPT), reading.source.fields, reading.source.gives
    size = file.seek(0, os.SEEK_END)
    end = min(reading.end, size)
    types = {index: gives[index] if index < len(gives) else Scalar.BYTEARRAY for index in fields or ()}
    gatherer = Gatherer(reading.warn, file_format.casts, file_format.time_zone)
    at = _first_record(file, reading.start, size)
    while at < end:
        stop = min(end, at + _CHUNK)
        if fields and (flat := _flat(file, at, stop, types, len(gives), gatherer)):
            arrays, at = flat
        else:
            records, at = records_from(file, at, stop, size)
            if fields is None:
                yield table_of([gatherer.array(records, OPEN_TUPLE)])
                continue
            arrays = gatherer.fields(records, types, len(gives) or None)
        columns = dict(zip(types, arrays, strict=True))
        yield table_of([columns[index] for index in fields or ()])
    if at != _first_record(file, end, size):
        raise Unreadable("cannot be split, since a large value in it looks like records; raise the site's `split_size`")


def records_from(file: BinaryIO | PagedFile, start: int, end: int, size: int) -> tuple[list[tuple[Any, ...]], int]:
    """The records from the one at `start` to the last that starts before `end`, and where that one ends."""
    file.seek(start)
    data = file.read(end - start + 4096)
    records, at = [], 0
    while at < end - start:
        try:
            record, at = record_at(data, at)
        except Unfinished as short:
            if start + short.needed > size or not (more := file.read(max(short.needed - len(data), len(data) - at))):
                raise Damaged("it ends within a record") from None
            data += more
        else:
            records.append(record)
    return records, start + at


def _flat(
    file: BinaryIO | PagedFile, start: int, end: int, types: dict[int, Type], width: int, gatherer: Gatherer
) -> tuple[list[pa.Array], int] | None:
    """The quick way to read most of the records before `end`, if they allow it."""
    file.seek(start)
    if not (flat := flat_records(file.read(end - start), types)):
        return None
    fields, length = flat
    if max(types) >= len(fields) or (0 < width < len(fields) and not gatherer.casts):
        return None
    found = [(each, type_) for index, type_ in types.items() if (each := fields[index])]
    return [gatherer.converted(values, own, type_) for (values, own), type_ in found], start + length


def _first_record(file: BinaryIO | PagedFile, offset: int, size: int) -> int:
    """Where the first record at or after `offset` starts.

    Pig takes the next mark, and so misreads a number or bytes that look like one. Here a mark counts only if whole
    records lead on from it, well before the offset. The reader of the split before checks the outcome.
    """
    if offset <= 0 or offset >= size:
        return min(offset, size)
    for mark in _marks(file, offset - _RUN_UP) if offset > _RUN_UP else [0]:
        try:
            found = records_from(file, mark, offset, size)[1] if mark < offset else mark
            records_from(file, found, min(size, found + 1024), size)
        except Damaged:
            if mark == 0:
                raise
        else:
            return found
    return size


def _marks(file: BinaryIO | PagedFile, start: int) -> Iterator[int]:
    while True:
        file.seek(start)
        data, at = file.read(_RUN_UP), -1
        while (at := data.find(RECORD_START, at + 1)) >= 0:
            yield start + at
        if len(data) < _RUN_UP:
            return
        start += len(data) - len(RECORD_START) + 1
