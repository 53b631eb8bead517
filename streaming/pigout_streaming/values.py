"""Pig's values as Arrow holds them and as Python sees them.

A biginteger or a bigdecimal is held as the text that Java gives it, which keeps every digit and the scale.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from typing import Any

import pyarrow as pa

from pigout_streaming.model.types import BIG_NUMBERS, BagType, MapType, Scalar, TupleType, Type, holds
from pigout_streaming.sql.java_big import big_text as big_text

_ARROW_SCALARS = {
    Scalar.BOOLEAN: pa.bool_(),
    Scalar.INT: pa.int32(),
    Scalar.LONG: pa.int64(),
    Scalar.FLOAT: pa.float32(),
    Scalar.DOUBLE: pa.float64(),
    Scalar.BIGINTEGER: pa.string(),
    Scalar.BIGDECIMAL: pa.string(),
    Scalar.DATETIME: pa.struct([("millis", pa.int64()), ("utc_offset", pa.int32()), ("zone", pa.string())]),
    Scalar.CHARARRAY: pa.string(),
    Scalar.BYTEARRAY: pa.binary(),
}
_CONVERTED = (*BIG_NUMBERS, Scalar.DATETIME)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)


@dataclass(frozen=True)
class Instant:
    """A datetime as Arrow holds it. Python sees one only for a year outside 1 to 9999, which `datetime` lacks."""

    millis: int
    utc_offset: int = field(default=0, compare=False)
    """In seconds."""
    zone: str | None = field(default=None, compare=False)


def arrow_type(type_: Type) -> pa.DataType:
    match type_:
        case Scalar():
            return _ARROW_SCALARS[type_]
        case TupleType(fields):
            if fields is None:
                return pa.list_(pa.binary())
            return pa.struct([(f"f{index}", arrow_type(each.type)) for index, each in enumerate(fields)])
        case BagType(item):
            return pa.list_(arrow_type(item))
        case MapType(value):
            return pa.map_(pa.string(), arrow_type(value))


def arrow_values(values: Sequence[Any], type_: Type) -> pa.Array:
    """The reverse of `python_values`. A datetime may also be an `Instant`, and a naive one is in UTC."""
    if holds(type_, _CONVERTED):
        values = [_held_value(value, type_) for value in values]
    return pa.array(values, arrow_type(type_))


def python_values(column: pa.ChunkedArray, type_: Type) -> list[Any]:
    """A column's values, with a tuple for a tuple, a list for a bag and a dict for a map.

    A biginteger is an `int`, a bigdecimal a `Decimal`, and a datetime an aware `datetime`.
    """
    values: list[Any] = column.to_pylist()
    if isinstance(type_, Scalar) and type_ not in _CONVERTED:
        return values
    return [_python_value(value, type_) for value in values]


def instant_of(moment: datetime | Instant) -> Instant:
    if isinstance(moment, Instant):
        return moment
    offset = moment.utcoffset() or timedelta()
    millis = (moment.replace(tzinfo=UTC) - _EPOCH - offset) // _MILLISECOND
    zone = getattr(moment.tzinfo, "key", None)
    return Instant(millis, offset // timedelta(seconds=1), None if zone == "UTC" else zone)


def datetime_of(instant: Instant) -> datetime | Instant:
    offset = timedelta(seconds=instant.utc_offset)
    try:
        moment = (_EPOCH + (instant.millis * _MILLISECOND + offset)).replace(tzinfo=timezone(offset))
        if instant.zone is None:
            return moment
        from zoneinfo import ZoneInfo  # Most tasks never need it, and it is slow to import.

        regional = moment.astimezone(ZoneInfo(instant.zone))
    except OverflowError:
        return instant
    except KeyError:  # This machine does not know the region.
        return moment
    return regional if regional.utcoffset() == offset else moment


def _python_value(value: Any, type_: Type) -> Any:
    if value is None:
        return None
    match type_:
        case TupleType(fields):
            if fields is None:
                return tuple(value)
            return tuple(_python_value(part, each.type) for part, each in zip(value.values(), fields, strict=True))
        case BagType(item):
            return [_python_value(each, item) for each in value]
        case MapType(value_type):
            return {key: _python_value(each, value_type) for key, each in value}
        case Scalar.BIGINTEGER:
            return int(Decimal(value))
        case Scalar.BIGDECIMAL:
            return Decimal(value)
        case Scalar.DATETIME:
            return datetime_of(Instant(**value))
    return value


def _held_value(value: Any, type_: Type) -> Any:
    if value is None:
        return None
    match type_:
        case TupleType(fields) if fields is not None:
            return tuple(_held_value(part, each.type) for part, each in zip(value, fields, strict=True))
        case BagType(item):
            return [_held_value(each, item) for each in value]
        case MapType(value_type):
            return {key: _held_value(each, value_type) for key, each in dict(value).items()}
        case Scalar.BIGINTEGER | Scalar.BIGDECIMAL:
            return big_text(value)
        case Scalar.DATETIME:
            instant = instant_of(value)
            return instant.millis, instant.utc_offset, instant.zone
    return value
