"""Piggybank's functions on text."""

import re
from collections.abc import Sequence
from functools import reduce

from pigout_streaming.builtins import patterns, strings
from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Failed, Function, Invocation, NoAnswer, in_python, in_sql
from pigout_streaming.builtins.piggybank.synonyms import synonym
from pigout_streaming.builtins.signatures import ALL_NUMBERS, called, cast, fit, misfit, returning
from pigout_streaming.builtins.utf16 import from_units, is_ascii_sql, length_sql, to_units
from pigout_streaming.model.expressions import Coalesce, Conditional, Literal
from pigout_streaming.model.types import MapType, Scalar

_TEXT, _INT = Scalar.CHARARRAY, Scalar.INT
_DECIMAL = r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_HEXADECIMAL = r"0[xX]([0-9a-fA-F]+\.?[0-9a-fA-F]*|\.[0-9a-fA-F]+)[pP][+-]?\d+"
_REAL = rf"[\x00- ]*[+-]?(NaN|Infinity|({_DECIMAL}|{_HEXADECIMAL})[fFdD]?)[\x00- ]*"
_AUTHORITY = r"//(?:[^/?#@]*@)?(\[[^\]]*\]|[^/?#:@\x00- ]*)(?::\d*)?[\x00- ]*(?:[/?#]|$)"
_HOST = rf"(?i)^[\x00- ]*(?:url:)?(?:https?|ftp|file|mailto):(?:{_AUTHORITY}|/?(?:[^/]|$))"
"""Java knows only these protocols. A URL with no `//` has an empty host."""
_FNV_START, _FNV_FACTOR = 0x2000023, 0x1000193


def _test(sql: str) -> Function:
    return Function(returning(Scalar.BOOLEAN, (_TEXT,)), in_sql(f"coalesce({sql}, false)"))


def _is_whole(sql_type: str) -> Function:
    return _test(rf"regexp_full_match({{0}}, '[+-]?\d+') AND TRY_CAST({{0}} AS {sql_type}) IS NOT NULL")


def _reversed(text: str) -> str:
    return from_units(to_units(text)[::-1])


def _reverse_sql(invocation: Invocation) -> str:
    (text,) = invocation.arguments
    return invocation.shortcut(is_ascii_sql(text), f"reverse({text})", _reversed)


def _regex_match(name: str, arguments: Sequence[Value]) -> Value:
    text, pattern = fit(name, arguments, (_TEXT, _TEXT))
    matched = patterns.bind_java_matches(text, pattern).expr
    return Value(Conditional(matched, Literal("1", _INT), Literal("0", _INT)), _INT)


def _hash(name: str, arguments: Sequence[Value]) -> Value:
    text, *modulus = fit(name, arguments, (_TEXT,), (_TEXT, _INT))
    return called(name, [text, *(modulus or [Literal("0", _INT)])], Scalar.LONG)


def _fnv(text: str, modulus: int) -> int:
    """FNV-1 with a start of its own, over bytes that have signs."""
    code = reduce(
        lambda code, byte: (code * _FNV_FACTOR ^ byte) % 2**32, memoryview(text.encode()).cast("b"), _FNV_START
    )
    size = min(code, 2**32 - code)
    return size % modulus if modulus > 0 else size


def _stuff(name: str, arguments: Sequence[Value]) -> Value:
    if len(arguments) != 4 or any(each.type not in ALL_NUMBERS for each in arguments[1:3]):
        raise misfit(name, arguments, "(chararray, int, int, chararray)")
    text, new = fit(name, arguments[::3], (_TEXT, _TEXT))
    places = (cast(each.expr, _INT) for each in arguments[1:3])
    return called(name, [text, *places, Coalesce(new, Literal("", _TEXT))], _TEXT)


def _stuffed(text: str, start: int, length: int, new: str) -> str:
    units = to_units(text)
    if not 0 <= start < len(units) or length < 0:
        raise Failed(f"Stuff cannot replace {length} characters from {start} in text of {len(units)}")
    return from_units(units[:start] + new + units[start + length :]) if length else text


def _replace_many(name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(text, Scalar.CHARARRAY | Scalar.BYTEARRAY), Value(table, MapType() | Scalar.BYTEARRAY)]:
            return called(name, [cast(text, _TEXT), cast(table, MapType(_TEXT))], _TEXT)
    raise misfit(name, arguments, "(chararray, map)")


def _replaced(text: str, table: dict[str, str | None]) -> str:
    if re.fullmatch(r"[\x00- ]*", text):
        return text
    for pattern, new in table.items():
        if new is None:
            raise NoAnswer("a replacement is null")
        text = patterns.replace(text, pattern, new)
    return text


def _replace_many_sql(invocation: Invocation) -> str:
    text, table = invocation.arguments
    return f"CASE WHEN {table} IS NULL THEN {text} ELSE {invocation.in_python(_replaced)} END"


def _host_sql(invocation: Invocation) -> str:
    (url,) = invocation.arguments
    return f"CASE WHEN regexp_matches({url}, '{_HOST}') THEN lower(regexp_extract({url}, '{_HOST}', 1)) END"


_OF_STRINGS = {"LASTINDEXOF": "LAST_INDEX_OF", "LcFirst": "LCFIRST", "Trim": "TRIM", "UcFirst": "UCFIRST"}
_OF_PATTERNS = {"RegexExtract": "REGEX_EXTRACT", "RegexExtractAll": "REGEX_EXTRACT_ALL", "Split": "STRSPLIT"}

FUNCTIONS = {
    **{f"string.{name}": synonym(strings.FUNCTIONS, name) for name in ("INDEXOF", "LOWER", "SUBSTRING", "UPPER")},
    **{f"string.{old}": synonym(strings.FUNCTIONS, name) for old, name in _OF_STRINGS.items()},
    **{f"string.{old}": synonym(patterns.FUNCTIONS, name) for old, name in _OF_PATTERNS.items()},
    **{f"string.HashFNV{form}": Function(_hash, in_python(_fnv)) for form in ("", "1", "2")},
    "string.LENGTH": Function(returning(_INT, (_TEXT,)), lambda call: length_sql(call.arguments[0])),
    "string.REPLACE": synonym(patterns.FUNCTIONS, "REPLACE"),
    "string.REPLACE_MULTI": Function(_replace_many, _replace_many_sql),
    "string.RegexMatch": Function(_regex_match),
    "string.Reverse": Function(returning(_TEXT, (_TEXT,)), _reverse_sql),
    "string.Stuff": Function(_stuff, in_python(_stuffed)),
    "IsDouble": _test(f"regexp_full_match({{0}}, '{_REAL}')"),
    "IsFloat": _test(f"regexp_full_match({{0}}, '{_REAL}')"),
    "IsInt": _is_whole("INTEGER"),
    "IsLong": _is_whole("BIGINT"),
    "IsNumeric": _test(r"regexp_full_match({0}, '-?\d+(\.\d+)?')"),
    "util.apachelogparser.HostExtractor": Function(returning(_TEXT, (_TEXT,)), _host_sql),
}
