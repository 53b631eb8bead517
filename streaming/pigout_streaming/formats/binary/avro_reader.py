"""Reads Avro by blocks. fastavro decodes the records that are not flat, and Arrow gathers the fields in use."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import MAX_PREC, Context, Decimal
from io import BytesIO
from typing import Any, BinaryIO

import fastavro
import pyarrow as pa
from fastavro.schema import SchemaParseException

from pigout_streaming.formats.binary.arrays import offsets_of
from pigout_streaming.formats.binary.avro_columns import flat_fields, is_flat
from pigout_streaming.formats.binary.avro_container import Container, long
from pigout_streaming.formats.binary.damage import Damaged
from pigout_streaming.formats.binary.dynamic import Float, Gatherer, Long
from pigout_streaming.model.avro_schemas import SCALARS, AvroType, BadSchema, parse_schema, row_of
from pigout_streaming.model.types import OPEN_TUPLE, Scalar
from pigout_streaming.values import arrow_type

_BATCH_BYTES = 1 << 20
_FLAT_BATCH_BYTES = 16 << 20
_SAMPLE_BYTES = 32 << 10
_EXACT = Context(prec=MAX_PREC)
_AS_TEXT = Gatherer(lambda warning, count: None)
"""Any value has a text, so there is nothing to warn of."""


class AvroFile:
    trims_decimals = False

    def __init__(self, file: BinaryIO, piggybank: bool) -> None:
        self._container = Container(file)
        try:
            self._schema = parse_schema(self._container.header.schema)
        except BadSchema as error:
            raise Damaged(f"its schema is not valid: {error}") from error
        self.row = row_of(self._schema, piggybank)

    def batches(self, start: int, end: int, positions: Sequence[int]) -> Iterator[tuple[int, Sequence[pa.Array]]]:
        in_step = is_flat(self._schema)
        for blocks in _gathered(self._container.blocks(start, end), _FLAT_BATCH_BYTES if in_step else _BATCH_BYTES):
            if in_step and (fields := flat_fields(blocks, self._schema, positions)) is not None:
                types = (self._schema.members[position].present for position in positions)
                yield sum(count for count, _ in blocks), list(map(_with_unit, fields, types))
                continue
            for fewer in _gathered(blocks, _BATCH_BYTES):
                yield sum(count for count, _ in fewer), self._fields(fewer, positions)

    def measure(self) -> tuple[float, Sequence[float]]:
        size, positions = self._container.size, range(len(self.row.members))
        for blocks in _gathered(self._container.blocks(0, size), _SAMPLE_BYTES):
            rows = sum(count for count, _ in blocks)
            return rows / self._container.share_read(), [each.nbytes / rows for each in self._fields(blocks, positions)]
        return 0, [1.0] * len(positions)

    def _fields(self, blocks: Sequence[tuple[int, bytes]], positions: Sequence[int]) -> list[pa.Array]:
        """A block reads as an array once it has a count before it, and that takes one call."""
        try:
            array = fastavro.parse_schema({"type": "array", "items": _bare(self._schema, {})})
        except SchemaParseException as error:
            raise Damaged(f"its schema is not valid: {error}") from error
        records = []
        for count, data in blocks:
            stream = BytesIO(long(count) + data + long(0))
            try:
                block: Any = fastavro.schemaless_reader(stream, array, handle_unicode_errors="replace")
            except (EOFError, IndexError, ValueError, OverflowError, MemoryError, RecursionError) as error:
                raise Damaged("a block does not fit the file's schema") from error
            if stream.read(1) or len(block) != count:
                raise Damaged("a block holds more than its records")
            records += block
        schema = self._schema.present
        if schema.kind != "record":
            return [_array(records, schema, ()) for _ in positions]
        return [_field(records, schema, position, ()) for position in positions]


def _gathered(blocks: Iterable[tuple[int, bytes]], least_bytes: int) -> Iterator[list[tuple[int, bytes]]]:
    batch, size = [], 0
    for block in blocks:
        batch.append(block)
        if (size := size + len(block[1])) >= least_bytes:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _with_unit(numbers: pa.Array, schema: AvroType) -> pa.Array:
    if schema.unit is None:
        return numbers
    return numbers.view(pa.date32() if schema.unit == "day" else pa.timestamp(schema.unit))


def _bare(schema: AvroType, names: dict[AvroType, str]) -> Any:
    """With only what decoding needs. fastavro would convert logical types, and refuses defaults that Java allows."""
    if schema in names:
        return names[schema]
    if schema.kind in ("record", "enum", "fixed"):
        names[schema] = f"t{len(names)}"
    members = [_bare(each, names) for each in schema.members]
    match schema.kind:
        case "union":
            return members
        case "array" | "map":
            return {"type": schema.kind, "items" if schema.kind == "array" else "values": members[0]}
        case "record":
            fields = [{"name": name, "type": each} for name, each in zip(schema.field_names, members, strict=True)]
            return {"type": "record", "name": names[schema], "fields": fields}
        case "fixed":
            return {"type": "fixed", "name": names[schema], "size": schema.json["size"]}
        case "enum":
            return {"type": "enum", "name": names[schema], "symbols": schema.json["symbols"]}
    return schema.kind


def _field(records: Sequence[Any], schema: AvroType, position: int, within: tuple[AvroType, ...]) -> pa.Array:
    name = schema.field_names[position]
    return _array([record and record[name] for record in records], schema.members[position], (*within, schema))


def _array(values: Sequence[Any], schema: AvroType, within: tuple[AvroType, ...]) -> pa.Array:
    schema = schema.present
    if schema.is_decimal:
        return pa.array([None if each is None else str(_decimal(each, schema)) for each in values], pa.string())
    if schema.kind in SCALARS:
        return _with_unit(pa.array(values, arrow_type(SCALARS[schema.kind])), schema)
    if schema.kind == "null":
        return pa.nulls(len(values))
    if schema.kind == "union" or schema in within or not schema.members:
        type_ = Scalar.BYTEARRAY if schema.kind == "union" else OPEN_TUPLE
        return _AS_TEXT.array([_dynamic(each, schema) for each in values], type_)
    nulls = pa.array([each is None for each in values], pa.bool_())
    if schema.kind == "record":
        fields = [_field(values, schema, position, within) for position in range(len(schema.members))]
        return pa.StructArray.from_arrays(fields, schema.field_names, mask=nulls)
    offsets = offsets_of([len(each or ()) for each in values])
    members = [member for each in values if each for member in each]
    if schema.kind == "array":
        return pa.ListArray.from_arrays(offsets, _array(members, schema.members[0], within), mask=nulls)
    items = _array([item for each in values if each for item in each.values()], schema.members[0], within)
    return pa.MapArray.from_arrays(offsets, pa.array(members, pa.string()), items, mask=nulls)


def _decimal(unscaled: bytes, schema: AvroType) -> Decimal:
    return _EXACT.scaleb(Decimal(int.from_bytes(unscaled, signed=True)), -schema.json.get("scale", 0))


def _dynamic(value: Any, schema: AvroType) -> Any:
    """A value whose type Pig's schema leaves open: a union's, or a record's within itself."""
    branches = schema.members if schema.kind == "union" else [schema]
    by_kind = {each.kind: each for each in branches}
    match value:
        case bool():
            return value
        case int():
            return Long(value)
        case float():
            return value if "double" in by_kind else Float(value)
        case bytes():
            return next((_decimal(value, each) for each in branches if each.is_decimal), value)
        case list():
            items = (_dynamic(each, by_kind["array"].members[0]) for each in value)
            return [each if isinstance(each, tuple) else (each,) for each in items]
        case dict():
            for record in branches:
                if record.kind == "record" and record.field_names == list(value):
                    return tuple(map(_dynamic, value.values(), record.members))
            return {key: _dynamic(each, by_kind["map"].members[0]) for key, each in value.items()}
    return value
