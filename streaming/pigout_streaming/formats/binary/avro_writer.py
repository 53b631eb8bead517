"""Writes Avro, a column at a time. Fields meet the schema's by position, as in Pig."""

import os
from decimal import MAX_PREC, Context, Decimal
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.binary.arrays import (
    bytes_of,
    entries_of,
    fixed_bytes,
    joined,
    lengths_of,
    lists_like,
    offsets_of,
)
from pigout_streaming.formats.binary.avro_container import Header, long
from pigout_streaming.formats.binary.casts import cast
from pigout_streaming.formats.contract import BadFile, Writing
from pigout_streaming.model.avro_schemas import SCALARS, AvroType, branch_for, is_stored_bare, parse_schema
from pigout_streaming.model.binary_formats import Avro
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type

_BLOCK_BYTES = 64 << 10
_EXACT = Context(prec=MAX_PREC)
_PER_MILLISECOND = {"us": 10**3, "ns": 10**6}


class AvroWriter:
    def __init__(self, writing: Writing, file_format: Avro) -> None:
        assert file_format.schema
        self._writing, self._schema = writing, parse_schema(file_format.schema)
        self._header = Header(file_format.schema.encode(), file_format.codec, os.urandom(16))
        self._file: BinaryIO | None = None

    def add(self, rows: pa.Table) -> None:
        type_ = self._writing.schema
        for batch in filter(len, rows.to_batches()):
            records = self._items(
                batch.column(0) if type_.fields is None else batch.to_struct_array(), type_, self._schema, ""
            )
            step = max(1, len(records) * _BLOCK_BYTES // records.nbytes)
            for start in range(0, len(records), step):
                block = records[start : start + step]
                self._opened().write(self._header.block(len(block), bytes(bytes_of(block))))

    def finish(self) -> None:
        self._opened()

    def _opened(self) -> BinaryIO:
        if self._file is None:
            self._file = self._writing.create(f"part-{self._writing.part}.avro")
            self._file.write(self._header.encoded())
        return self._file

    def _items(self, tuples: pa.Array, type_: TupleType, schema: AvroType, name: str) -> pa.Array:
        """Of a bag or a relation, where a null stands for a tuple of nulls."""
        if not is_stored_bare(type_, schema):
            if type_.fields is None:
                return self._encoded(tuples.fill_null(pa.scalar([], tuples.type)), type_, schema, name)
            return self._encoded(pa.StructArray.from_arrays(tuples.flatten(), tuples.type.names), type_, schema, name)
        (only,), (only_type,) = _fields(tuples, type_, 1)
        return self._encoded(only, only_type, schema, name)

    def _encoded(self, values: pa.Array, type_: Type, schema: AvroType, name: str) -> pa.Array:
        """Each value's bytes."""
        branches = schema.members if schema.kind == "union" else [schema]
        heads = {each: long(index) if schema.kind == "union" else b"" for index, each in enumerate(branches)}
        null = next((heads[each] for each in branches if each.kind == "null"), None)
        if values.null_count and null is None:
            raise _refusal(name, "is null, which the Avro schema does not allow; filter such rows out, or allow null")
        if values.null_count == len(values):
            return pa.repeat(pa.scalar(null or b"", pa.binary()), len(values))
        if not (branch := branch_for(type_, schema)):
            raise _refusal(name, "has a value that the Avro schema has no type for")
        encoded = joined(heads[branch], self._present(values.drop_null(), type_, branch, name))
        if not values.null_count:
            return encoded
        is_valid = values.is_valid().to_numpy(zero_copy_only=False)
        return encoded.take(pa.array(np.cumsum(is_valid) - 1, mask=~is_valid)).fill_null(null)

    def _present(self, values: pa.Array, type_: Type, schema: AvroType, name: str) -> pa.Array:
        match type_:
            case TupleType():
                names = (f"{name}.{each}".lstrip(".") for each in schema.field_names)
                return joined(*map(self._encoded, *_fields(values, type_, len(schema.members)), schema.members, names))
            case BagType(item):
                return _collections(values, self._items(values.flatten(), item, schema.members[0], name))
            case MapType(value_type):
                keys, items = entries_of(values)
                return _collections(
                    values, joined(_sized(keys), self._encoded(items, value_type, schema.members[0], name))
                )
            case Scalar.DATETIME if schema.kind != "string":
                millis = values.field(0).to_numpy()
                unit = schema.unit or "ms"
                return _longs(millis // 86_400_000 if unit == "day" else millis * _PER_MILLISECOND.get(unit, 1))
        wanted = Scalar.BIGDECIMAL if schema.is_decimal and type_ is not Scalar.BYTEARRAY else SCALARS[schema.kind]
        values = cast(values, type_, wanted, self._writing.warn)
        if values.null_count:
            raise _refusal(name, f"has a value that is not a {wanted.value}, which the Avro schema wants there")
        if wanted is Scalar.BIGDECIMAL:
            values = pa.array([_unscaled(text, schema, name) for text in values.to_pylist()], pa.binary())
        return _scalars(values, schema, name)


def _fields(tuples: pa.Array, type_: TupleType, count: int) -> tuple[list[pa.Array], list[Type]]:
    """The first `count` fields. Pig ignores any more."""
    if type_.fields is not None:
        return tuples.flatten()[:count], [field.type for field in type_.fields[:count]]
    padded = pc.list_slice(tuples, 0, count, return_fixed_size_list=True)
    return [pc.list_element(padded, index) for index in range(count)], [Scalar.BYTEARRAY] * count


def _scalars(values: pa.Array, schema: AvroType, name: str) -> pa.Array:
    match schema.kind:
        case "int" | "long":
            return _longs(values.to_numpy())
        case "boolean" | "float" | "double":
            return fixed_bytes(values.to_numpy(zero_copy_only=False))
        case "enum":
            indices = pc.index_in(values, pa.array(schema.json["symbols"], pa.string()))
            if indices.null_count:
                stray = values.filter(indices.is_null())[0]
                raise _refusal(name, f"is `{stray}`, which the enum `{schema.name}` lacks; add it to the Avro schema")
            return _longs(indices.to_numpy())
        case "fixed":
            if pc.any(pc.not_equal(pc.binary_length(values), size := schema.json["size"])).as_py():
                raise _refusal(name, f"has a value that is not of {size} bytes, as `{schema.name}` must be")
            return values
    return _sized(values)


def _unscaled(text: str, schema: AvroType, name: str) -> bytes:
    precision, scale = schema.json["precision"], schema.json.get("scale", 0)
    number = _EXACT.scaleb(Decimal(text), scale)
    if number and (number.adjusted() >= precision or number != number.to_integral_value()):
        raise _refusal(name, f"is {text[:60]}, which a decimal({precision}, {scale}) cannot hold; round it first")
    return int(number).to_bytes(schema.json.get("size") or int(number).bit_length() // 8 + 1, signed=True)


def _collections(lists: pa.Array, members: pa.Array) -> pa.Array:
    """A block of all the members, if there are any, and then an empty block."""
    counts = lengths_of(lists)
    ends = pc.if_else(counts > 0, long(0), b"")
    return joined(_longs(counts), pc.binary_join(lists_like(lists, members), b""), ends)


def _sized(values: pa.Array) -> pa.Array:
    return joined(_longs(pc.binary_length(values).to_numpy()), values.cast(pa.binary()))


def _longs(numbers: Any) -> pa.Array:
    """In zigzag form, seven bits to a byte."""
    signed = numbers.astype(np.int64)
    zigzag = ((signed << 1) ^ (signed >> 63)).view(np.uint64)
    shifts = np.arange(0, max(1, int(zigzag.max(initial=0)).bit_length()), 7, dtype=np.uint64)
    rest = zigzag[:, None] >> shifts
    used = (rest > 0) | (shifts == 0)
    groups = (rest.astype(np.uint8) & 127) | ((rest > 127).view(np.uint8) << 7)
    offsets = offsets_of(used.sum(axis=1)).buffers()[1]
    return pa.Array.from_buffers(pa.binary(), len(numbers), [None, offsets, pa.py_buffer(groups[used])])


def _refusal(name: str, problem: str) -> BadFile:
    return BadFile(f"{f'the field `{name}`' if name else 'the only field'} {problem}")
