"""Values as each of Pig's engines hands them to a function."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import Any

import pyarrow as pa

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type, holds
from pigout_streaming.model.user_code import Convention
from pigout_streaming.user_code.python2.strings import JavaBytes
from pigout_streaming.user_code.results import datetime_text, shortest_float
from pigout_streaming.values import instant_of, python_values

Change = Callable[[Any], Any]


class _Bytes(bytes):
    def tostring(self) -> bytes:
        return bytes(self)


_JODA: dict[str, Callable[[datetime], int]] = {
    "getYear": lambda moment: moment.year,
    "getMonthOfYear": lambda moment: moment.month,
    "getDayOfMonth": lambda moment: moment.day,
    "getDayOfWeek": datetime.isoweekday,
    "getDayOfYear": lambda moment: moment.timetuple().tm_yday,
    "getWeekyear": lambda moment: moment.isocalendar().year,
    "getWeekOfWeekyear": lambda moment: moment.isocalendar().week,
    "getHourOfDay": lambda moment: moment.hour,
    "getMinuteOfHour": lambda moment: moment.minute,
    "getSecondOfMinute": lambda moment: moment.second,
    "getMillisOfSecond": lambda moment: moment.microsecond // 1000,
    "getMillis": lambda moment: instant_of(moment).millis,
}


class _JodaDateTime(datetime):
    """Jython gives Joda's DateTime. This has its getters and its text."""

    def __getattr__(self, name: str) -> Callable[[], int]:
        if name not in _JODA:
            raise AttributeError(f"Joda's `DateTime.{name}` is not supported; this is a Python datetime")
        return lambda: _JODA[name](self)

    def __str__(self) -> str:
        return datetime_text(self)

    toString = __str__


class _JavaDecimal(Decimal):
    doubleValue, toString = Decimal.__float__, Decimal.__str__
    intValue = longValue = Decimal.__int__


def _joda(moment: Any) -> Any:
    return _JodaDateTime.combine(moment.date(), moment.timetz()) if isinstance(moment, datetime) else moment


_OF_JAVA: dict[Scalar, Change] = {Scalar.DATETIME: _joda, Scalar.BIGDECIMAL: _JavaDecimal}
_CHANGES: dict[Convention, dict[Scalar, Change]] = {
    Convention.JYTHON: {Scalar.BYTEARRAY: JavaBytes.of, **_OF_JAVA},
    Convention.JYTHON3: {Scalar.BYTEARRAY: _Bytes, **_OF_JAVA},
    # These values reach Pig's Python process as text.
    Convention.STREAMING: {Scalar.BYTEARRAY: bytearray, Scalar.FLOAT: shortest_float, Scalar.BIGDECIMAL: float},
}


def argument_values(column: pa.ChunkedArray, type_: Type, convention: Convention, *, is_text: bool) -> list[Any]:
    values, changes = python_values(column, type_), _CHANGES.get(convention, {})
    if is_text:
        changes = {**changes, Scalar.BYTEARRAY: bytes.decode}
    if not holds(type_, tuple(changes)):
        return values
    return list(map(_changer(type_, changes), values))


def _changer(type_: Type, changes: dict[Scalar, Change]) -> Change:
    change = _changer_of_values(type_, changes)
    return lambda value: None if value is None else change(value)


def _changer_of_values(type_: Type, changes: dict[Scalar, Change]) -> Change:
    match type_:
        case TupleType(fields):
            if fields is None:
                field = _changer(Scalar.BYTEARRAY, changes)
                return lambda value: tuple(map(field, value))
            parts = [_changer(each.type, changes) for each in fields]
            return lambda value: tuple(part(each) for part, each in zip(parts, value, strict=True))
        case BagType(item):
            member = _changer(item, changes)
            return lambda value: list(map(member, value))
        case MapType(value_type):
            entry = _changer(value_type, changes)
            return lambda value: {key: entry(each) for key, each in value.items()}
    return changes.get(type_, lambda value: value)
