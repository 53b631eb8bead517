"""Turns Pig's values into the Arrow arrays that ORC and Parquet store."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from typing import Any, BinaryIO

import pyarrow as pa

from pigout_streaming.formats.binary.arrays import entries_of, lists_like, maps_like
from pigout_streaming.formats.binary.casts import Warn
from pigout_streaming.formats.contract import BadFile
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.values import arrow_type

DECIMAL = pa.decimal128(38, 18)
"""Hive's default."""
_EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Exporter:
    schema: TupleType
    """With a name for every field."""
    warn: Warn
    timestamp: pa.DataType
    biginteger: pa.DataType
    element: Callable[[pa.Array], tuple[pa.Field, pa.Array]]
    """A list's element and its values, given a bag's tuples."""

    def empty(self) -> pa.Table:
        types = [arrow_type(field.type) for field in self.schema.fields or ()]
        return self.table(pa.table([pa.array([], each) for each in types], names=list(map(str, range(len(types))))))

    def table(self, rows: pa.Table) -> pa.Table:
        fields = self.schema.fields or ()
        columns = [
            pa.chunked_array([self._values(chunk, field.type, str(field.name)) for chunk in chunks])
            for column, field in zip(rows.columns, fields, strict=True)
            for chunks in [column.chunks or [pa.array([], column.type)]]
        ]
        return pa.table(columns, names=[field.name for field in fields])

    def _values(self, array: pa.Array, type_: Type, name: str) -> pa.Array:
        match type_:
            case TupleType():
                return self._structs(array, type_, name, array.is_null())
            case BagType(item):
                # A null in a bag stands for a tuple of nulls.
                element, items = self.element(self._structs(array.flatten(), item, name, None))
                return lists_like(array, items, pa.list_(element))
            case MapType(value_type):
                keys, values = entries_of(array)
                return maps_like(array, keys, self._values(values, value_type, name))
            case Scalar.DATETIME:
                return array.flatten()[0].view(self.timestamp)
            case Scalar.BIGINTEGER:
                return self._decimals(array, self.biginteger, name)
            case Scalar.BIGDECIMAL:
                return self._decimals(array, DECIMAL, name)
        return array.cast(arrow_type(type_))

    def _structs(self, array: pa.Array, type_: TupleType, name: str, nulls: pa.Array | None) -> pa.Array:
        fields = type_.fields or ()
        pairs = zip(array.flatten(), fields, strict=True)
        members = [self._values(values, field.type, f"{name}.{field.name}") for values, field in pairs]
        return pa.StructArray.from_arrays(members, [field.name for field in fields], mask=nulls)

    def _decimals(self, texts: pa.Array, type_: pa.DataType, name: str) -> pa.Array:
        return pa.array([text and self._decimal(text, type_, name) for text in texts.to_pylist()], type_)

    def _decimal(self, text: str, type_: pa.DataType, name: str) -> Decimal:
        exact, digits = Decimal(text), type_.precision - type_.scale
        if not exact or exact.adjusted() < digits:
            rounded = _EXACT.quantize(exact, Decimal(1).scaleb(-type_.scale))
            if rounded != exact:
                self.warn(f"`{name}` was rounded to {type_.scale} places; cast it to chararray to keep every digit", 1)
            if rounded.adjusted() < digits:
                return rounded
        raise BadFile(
            f"`{name}` has the value {text[:60]}, but the file holds {digits} digits before the point; "
            "cast it to chararray or double"
        )


class Sink(io.RawIOBase):
    """What Arrow writes to. Arrow closes its file, which is the task's to close."""

    def __init__(self, target: BinaryIO) -> None:
        self.target = target

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        # Arrow ends an abandoned file when it frees the writer, by which time the task has closed it.
        return len(data) if self.target.closed else self.target.write(data)
