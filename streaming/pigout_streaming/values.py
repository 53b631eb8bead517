"""Pig's values as Arrow holds them and as Python sees them."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type

_ARROW_SCALARS = {
    Scalar.BOOLEAN: pa.bool_(),
    Scalar.INT: pa.int32(),
    Scalar.LONG: pa.int64(),
    Scalar.FLOAT: pa.float32(),
    Scalar.DOUBLE: pa.float64(),
    Scalar.DATETIME: pa.struct([("millis", pa.int64()), ("utc_offset", pa.int32()), ("zone", pa.string())]),
    Scalar.CHARARRAY: pa.string(),
    Scalar.BYTEARRAY: pa.binary(),
}


def arrow_type(type_: Type) -> pa.DataType:
    match type_:
        case Scalar():
            return _ARROW_SCALARS[type_]
        case TupleType(fields):
            if fields is None:
                return pa.list_(pa.binary())
            return pa.struct([(f"f{index}", arrow_type(field.type)) for index, field in enumerate(fields)])
        case BagType(item):
            return pa.list_(arrow_type(item))
        case MapType(value):
            return pa.map_(pa.string(), arrow_type(value))


def arrow_values(values: Sequence[Any], type_: Type) -> pa.Array:
    """The reverse of `python_values`."""
    return pa.array(values, arrow_type(type_))


def python_values(column: pa.ChunkedArray, type_: Type) -> list[Any]:
    """A column's values, with a tuple for a tuple, a list for a bag and a dict for a map."""
    values: list[Any] = column.to_pylist()
    return values if isinstance(type_, Scalar) else [_python_value(value, type_) for value in values]


def _python_value(value: Any, type_: Type) -> Any:
    if value is None:
        return None
    match type_:
        case TupleType(fields):
            if fields is None:
                return tuple(value)
            return tuple(_python_value(each, field.type) for each, field in zip(value.values(), fields, strict=True))
        case BagType(item):
            return [_python_value(each, item) for each in value]
        case MapType(value_type):
            return {key: _python_value(each, value_type) for key, each in value}
    return value
