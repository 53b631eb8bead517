"""Writes BinStorage, a column at a time."""

from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.binary import bin_records as tags
from pigout_streaming.formats.binary.arrays import bytes_of, entries_of, fixed_bytes, joined, lengths_of, lists_like
from pigout_streaming.formats.contract import Writing
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type

_LONG_TEXT = 65535


class BinWriter:
    def __init__(self, writing: Writing) -> None:
        self._writing = writing
        self._file: BinaryIO | None = None

    def add(self, rows: pa.Table) -> None:
        schema = self._writing.schema
        for batch in filter(len, rows.to_batches()):
            tuples = _items(batch.column(0) if schema.fields is None else batch.to_struct_array(), schema)
            self._opened().write(bytes_of(joined(tags.MARK, tuples)))

    def finish(self) -> None:
        self._opened()

    def _opened(self) -> BinaryIO:
        self._file = self._file or self._writing.create(f"part-{self._writing.part}")
        return self._file


def _encoded(values: pa.Array, type_: Type) -> pa.Array:
    """Each value's bytes."""
    return pc.if_else(values.is_null(), bytes([tags.NULL]), _unless_null(values, type_))


def _items(tuples: pa.Array, type_: TupleType) -> pa.Array:
    """Of a bag or a relation, where a null stands for a tuple of nulls."""
    if type_.fields is None:
        tuples = tuples.fill_null(pa.scalar([None], tuples.type))
    return _unless_null(tuples, type_)


def _unless_null(values: pa.Array, type_: Type) -> pa.Array:
    match type_:
        case TupleType(fields) if fields is not None:
            members = (_encoded(each, field.type) for each, field in zip(values.flatten(), fields, strict=True))
            return joined(bytes([tags.TUPLE]) + len(fields).to_bytes(4), *members)
        case TupleType():
            return _collections(tags.TUPLE, ">i4", values, _encoded(values.flatten(), Scalar.BYTEARRAY))
        case BagType(item):
            return _collections(tags.BAG, ">i8", values, _items(values.flatten(), item))
        case MapType(value_type):
            keys, items = entries_of(values)
            entries = joined(_encoded(keys, Scalar.CHARARRAY), _encoded(items, value_type))
            return _collections(tags.MAP, ">i4", values, entries)
        case Scalar.DATETIME:
            millis, seconds = (each.fill_null(0).to_numpy() for each in values.flatten()[:2])
            return _packed(tags.DATETIME, millis.astype(">i8"), np.trunc(seconds / 60).astype(">i2"))
        case Scalar.CHARARRAY:
            lengths = pc.binary_length(values).fill_null(0).to_numpy()
            short = _packed(tags.CHARARRAY, lengths.astype(">u2"))
            heads = pc.if_else(lengths < _LONG_TEXT, short, _packed(tags.LONG_CHARARRAY, lengths.astype(">i4")))
            return joined(heads, values.cast(pa.binary()))
        case Scalar.BYTEARRAY:
            return _sized(tags.BYTEARRAY, values)
        case Scalar.BIGDECIMAL:
            return _sized(tags.BIGDECIMAL, values)
        case Scalar.BIGINTEGER:
            numbers = [text and _twos_complement(int(Decimal(text))) for text in values.to_pylist()]
            return _sized(tags.BIGINTEGER, pa.array(numbers, pa.binary()))
    tag, layout = tags.NUMBERS[type_]
    filled = values.fill_null(False if type_ is Scalar.BOOLEAN else 0)
    return _packed(tag, filled.to_numpy(zero_copy_only=False).astype(layout))


def _collections(tag: int, count_layout: str, lists: pa.Array, members: pa.Array) -> pa.Array:
    counts = _packed(tag, lengths_of(lists).astype(count_layout))
    return joined(counts, pc.binary_join(lists_like(lists, members), b""))


def _sized(tag: int, values: pa.Array) -> pa.Array:
    lengths = pc.binary_length(values).fill_null(0).to_numpy()
    return joined(_packed(tag, lengths.astype(">i4")), values.cast(pa.binary()))


def _packed(tag: int, *numbers: Any) -> pa.Array:
    """For each position: the tag, then the bytes of each array's number."""
    return fixed_bytes(np.full(len(numbers[0]), tag, np.uint8), *numbers)


def _twos_complement(number: int) -> bytes:
    return number.to_bytes((number + (number < 0)).bit_length() // 8 + 1, signed=True)
