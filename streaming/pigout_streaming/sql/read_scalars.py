"""Casts from text to scalars: SQL for the ordinary spellings, and Python for the rest."""

from dataclasses import dataclass
from typing import Any

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.sql.arithmetic import REALS
from pigout_streaming.sql.parse_nested import parse_nested
from pigout_streaming.sql.parse_scalars import parse_bytes, parse_text
from pigout_streaming.sql.tuples import unless_null
from pigout_streaming.sql.types import sql_type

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
        if isinstance(type_, Scalar):
            value = parse_text(text, type_) if isinstance(text, str) else parse_bytes(text, type_)
        else:
            value = parse_nested(text.encode() if isinstance(text, str) else text, type_, self._read)
        if value is None and text:
            self.python.warn(f"a value that is not {_described(type_)} was read as null")
        return value


def read_scalar(python: PythonCalls, value: str, source: Scalar, target: Scalar) -> str:
    """`value` is a bytearray or a chararray that is cheap to repeat."""
    exact = python.call(ExactReader(python, target), [(value, source)], target)
    return unless_null(value, f"coalesce({_ordinary(value, source, target)}, {exact})")


def _ordinary(value: str, source: Scalar, target: Scalar) -> str:
    """Null for any spelling that DuckDB might read differently."""
    if target is Scalar.CHARARRAY:
        return f"try(decode({value}))"
    text = f"decode({value}, 'replace')" if source is Scalar.BYTEARRAY else value
    if target is Scalar.BOOLEAN:
        return f"CASE lower({text}) WHEN 'true' THEN true WHEN 'false' THEN false END"
    name = sql_type(target)
    is_decimal = f"regexp_full_match({text}, '{_DECIMAL}')"
    if target in REALS:
        return f"CASE WHEN {is_decimal} THEN TRY_CAST({text} AS {name}) END"
    return (
        f"CASE WHEN regexp_full_match({text}, '{_INTEGER}') THEN TRY_CAST({text} AS {name}) "
        f"WHEN {is_decimal} THEN TRY_CAST(trunc(TRY_CAST({text} AS DOUBLE)) AS {name}) END"
    )


def _described(type_: Type) -> str:
    match type_:
        case TupleType():
            return "a tuple"
        case BagType():
            return "a bag"
        case MapType():
            return "a map"
    return "an int" if type_ is Scalar.INT else f"a {type_}"
