"""Casts from text to scalars: SQL for the ordinary spellings, and Python for the rest."""

from dataclasses import dataclass
from typing import Any

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.model.types import BIG_NUMBERS, BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.sql.arithmetic import REALS
from pigout_streaming.sql.big_digits import PLAIN
from pigout_streaming.sql.parse_nested import parse_nested
from pigout_streaming.sql.parse_scalars import decode, parse_bytes, parse_text
from pigout_streaming.sql.tuples import unless_null
from pigout_streaming.sql.types import sql_type
from pigout_streaming.values import Instant

_INTEGER = "-?[0-9]+"
_DECIMAL = r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?"


@dataclass(frozen=True)
class ExactReader:
    """The Python function that reads any text as Pig does. Equal readers are registered once."""

    python: PythonCalls
    type: Type

    def __call__(self, text: bytes | str) -> Any:
        return self._read(text, self.type)

    def _read(self, text: bytes | str, type_: Type) -> Any:
        if type_ is Scalar.DATETIME:
            value: Any = _datetime(self.python, text if isinstance(text, str) else decode(text))
        elif isinstance(type_, Scalar):
            value = parse_text(text, type_) if isinstance(text, str) else parse_bytes(text, type_)
        else:
            value = parse_nested(text.encode() if isinstance(text, str) else text, type_, self._read)
        if value is None and text:
            self.python.warn(f"a value that is not {_described(type_)} was read as null")
        return value


def read_scalar(python: PythonCalls, value: str, source: Scalar, target: Scalar) -> str:
    """`value` is a bytearray or a chararray that is cheap to repeat."""
    if target is Scalar.DATETIME:
        from pigout_streaming.dates.text import read_sql  # Only a script with datetimes pays for the import.

        return read_sql(python, _text(value, source))
    exact = python.call(ExactReader(python, target), [(value, source)], target)
    return unless_null(value, f"coalesce({_ordinary(value, source, target)}, {exact})")


def _ordinary(value: str, source: Scalar, target: Scalar) -> str:
    """Null for any spelling that DuckDB might read differently."""
    if target is Scalar.CHARARRAY:
        return f"try(decode({value}))"
    text = _text(value, source)
    if target is Scalar.BOOLEAN:
        return f"CASE lower({text}) WHEN 'true' THEN true WHEN 'false' THEN false END"
    if target in BIG_NUMBERS:
        return f"CASE WHEN regexp_full_match({text}, '{PLAIN[target]}') THEN {text} END"
    name = sql_type(target)
    is_decimal = f"regexp_full_match({text}, '{_DECIMAL}')"
    if target in REALS:
        return f"CASE WHEN {is_decimal} THEN TRY_CAST({text} AS {name}) END"
    return (
        f"CASE WHEN regexp_full_match({text}, '{_INTEGER}') THEN TRY_CAST({text} AS {name}) "
        f"WHEN {is_decimal} THEN TRY_CAST(trunc(TRY_CAST({text} AS DOUBLE)) AS {name}) END"
    )


def _text(value: str, source: Scalar) -> str:
    return f"decode({value}, 'replace')" if source is Scalar.BYTEARRAY else value


def _datetime(python: PythonCalls, text: str) -> Instant | None:
    from pigout_streaming.dates import gregorian, iso
    from pigout_streaming.dates.text import default_zone

    try:
        return Instant(*iso.read(text, default_zone(python)))
    except gregorian.BadDate:
        return None


def _described(type_: Type) -> str:
    match type_:
        case TupleType():
            return "a tuple"
        case BagType():
            return "a bag"
        case MapType():
            return "a map"
    return "an int" if type_ is Scalar.INT else f"a {type_}"
