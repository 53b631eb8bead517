"""The schema of BinStorage files, which Pig takes from the values of the first record."""

import os
from collections.abc import Sequence
from typing import Any, BinaryIO

from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.binary.bin_reader import records_from
from pigout_streaming.formats.binary.diagnosis import diagnosed
from pigout_streaming.formats.binary.dynamic import TYPES
from pigout_streaming.model.binary_formats import BinStorage
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Scalar, TupleType, Type, tuple_of

_SAMPLE_BYTES = 128 << 10
_SAMPLED_FILES = 16


def discover(files: FileSystem, entries: Sequence[Entry], file_format: BinStorage) -> Layout:
    """Pig passes on a later value whatever its type, so a type that the next records belie is left open."""
    records = []
    for entry in entries[:: max(1, len(entries) // _SAMPLED_FILES)]:
        with files.open(entry.path) as raw, diagnosed(raw, entry.path, file_format) as file:
            records += records_from(file, 0, min(entry.size, _SAMPLE_BYTES), entry.size)[0]
    if not records:
        return Layout(file_format)
    schema = _tuple_type(records[:1], records)
    return Layout(file_format, schema, tuple(field.type for field in schema.fields or ()))


def measure(file: BinaryIO) -> tuple[float, Sequence[float]]:
    size = file.seek(0, os.SEEK_END)
    records, end = records_from(file, 0, min(size, _SAMPLE_BYTES), size)
    some = records[:200]
    totals = [sum(len(str(each[index])) for each in some if index < len(each)) for index in range(max(map(len, some)))]
    return len(records) * size / end, [total / len(some) for total in totals]


def _type(firsts: Sequence[Any], values: Sequence[Any]) -> Type:
    """`firsts` are those of the `values` that are in the first record."""
    firsts, values = ([each for each in some if each is not None] for some in (firsts, values))
    if not firsts or len(set(map(type, values))) > 1:
        return Scalar.BYTEARRAY
    match firsts[0]:
        case tuple():
            return _tuple_type(firsts, values)
        case list():
            return BagType(_tuple_type(*([item for bag in bags for item in bag] for bags in (firsts, values))))
    return TYPES[type(firsts[0])]


def _tuple_type(firsts: Sequence[Any], tuples: Sequence[Any]) -> TupleType:
    if (
        not firsts
        or not firsts[0]
        or any(not isinstance(each, tuple) or len(each) != len(firsts[0]) for each in tuples)
    ):
        return OPEN_TUPLE
    return tuple_of(*map(_type, zip(*firsts, strict=True), zip(*tuples, strict=True)))
