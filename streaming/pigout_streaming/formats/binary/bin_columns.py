"""Decodes BinStorage a field at a time across many records, when they are all flat and alike."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyarrow as pa

from pigout_streaming.formats.binary import bin_records as tags
from pigout_streaming.formats.binary.arrays import is_utf8, numbers_at, slices_of
from pigout_streaming.model.types import Scalar

_NUMBERS = {tag: (type_, np.dtype(layout)) for type_, (tag, layout) in tags.NUMBERS.items()}
_LENGTH_BYTES = {tags.CHARARRAY: 2, tags.BYTEARRAY: 4, tags.LONG_CHARARRAY: 4, tags.BIGINTEGER: 4, tags.BIGDECIMAL: 4}
_FIXED_BYTES = {tags.NULL: 0, tags.DATETIME: 10} | {tag: layout.itemsize for tag, (_, layout) in _NUMBERS.items()}
_LEAST_RECORDS = 32


def flat_records(data: bytes, wanted: Collection[int]) -> tuple[list[tuple[pa.Array, Scalar] | None], int] | None:
    """The fields of the records before the last mark in `data`, with None for those not wanted, and where they end.

    Every mark is taken for a record's start, which is proved by each record ending at the next. Otherwise None.
    """
    raw = np.frombuffer(data, np.uint8)
    marks = np.flatnonzero(raw[: 1 - len(tags.RECORD_START)] == tags.RECORD_START[0])
    for offset, byte in enumerate(tags.RECORD_START):
        marks = marks[raw[marks + offset] == byte]
    if len(marks) <= _LEAST_RECORDS or marks[0] != 0:
        return None
    starts, ends = marks[:-1], marks[1:]
    widths = numbers_at(raw, starts + 4, ">u4")
    if (widths != widths[0]).any():
        return None
    fields: list[tuple[pa.Array, Scalar] | None] = []
    at = starts + 8
    for index in range(widths[0]):
        if (at >= ends).any():
            return None
        found = raw[at]
        present = found != tags.NULL
        tag = int(found.max())
        if (found[present] != tag).any() or tag not in _FIXED_BYTES | _LENGTH_BYTES:
            return None
        start = at + 1 + present * _LENGTH_BYTES.get(tag, 0)
        size = _FIXED_BYTES[tag] if tag in _FIXED_BYTES else numbers_at(raw, at + 1, f">u{_LENGTH_BYTES[tag]}")
        at = start + present * size
        if (at > ends).any():
            return None
        fields.append(_field(raw, tag, start, at, ~present) if index in wanted else None)
        if index in wanted and fields[-1] is None:
            return None
    return (fields, int(ends[-1])) if (at == ends).all() else None


def _field(raw: Any, tag: int, starts: Any, ends: Any, nulls: Any) -> tuple[pa.Array, Scalar] | None:
    if tag in _NUMBERS:
        type_, layout = _NUMBERS[tag]
        numbers = numbers_at(raw, np.where(nulls, 0, starts), layout)
        return pa.array(numbers != 0 if type_ is Scalar.BOOLEAN else numbers, mask=nulls), type_
    if tag not in (tags.NULL, tags.BYTEARRAY, tags.CHARARRAY):
        return None
    values = slices_of(raw, starts, ends, nulls)
    if tag != tags.CHARARRAY:
        return values, Scalar.BYTEARRAY
    return (texts, Scalar.CHARARRAY) if is_utf8(texts := values.view(pa.string())) else None
