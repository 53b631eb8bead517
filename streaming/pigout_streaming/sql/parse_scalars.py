"""Pig's reading of numbers and booleans, in plain Python. Text that is not one gives None.

A bytearray is read by the loader's converter and a chararray by the cast operator, and they differ at the edges.
"""

import math
import re
from decimal import Decimal
from fractions import Fraction

from pigout_streaming.model.types import BIG_NUMBERS, Scalar
from pigout_streaming.sql.arithmetic import BITS
from pigout_streaming.sql.java_big import parse_big
from pigout_streaming.sql.java_reals import nearest_float

_BLANKS = "".join(map(chr, range(33)))
_DECIMAL = re.compile(r"([-+]?(?:NaN|Infinity))|([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)[fFdD]?")
_HEXADECIMAL = re.compile(r"([-+]?0[xX](?:[0-9a-fA-F]+(?:\.[0-9a-fA-F]*)?|\.[0-9a-fA-F]+)[pP][-+]?[0-9]+)[fFdD]?")
_ASCII_INTEGER = re.compile(r"-?[0-9]+")
_INTEGER = re.compile(r"[-+]?\d+")
_SURROGATE = re.compile(rb"\xed[\xa0-\xbf][\x80-\xbf]?")


def decode(data: bytes) -> str:
    """Java makes one U+FFFD of an encoded surrogate, where Python makes one of each byte."""
    return _SURROGATE.sub(b"\xff", data).decode(errors="replace")


def parse_bytes(data: bytes, type_: Scalar) -> bool | int | float | Decimal | str | bytes | None:
    if type_ is Scalar.BYTEARRAY:
        return data
    if type_ in BIG_NUMBERS and not data:
        return None
    text = decode(data)
    if type_ is Scalar.FLOAT and text.endswith(("f", "F")):
        text = text[:-1]
    if type_ not in BITS:
        return parse_text(text, type_)
    text = text.strip(_BLANKS)
    if type_ is Scalar.LONG and text.endswith(("l", "L")):
        text = text[:-1]
    limit = 1 << BITS[type_] - 1
    if _ASCII_INTEGER.fullmatch(text) and -limit <= (exact := Decimal(text)) < limit:
        return int(exact)
    real = _double(text)
    if real is None:
        return None
    fits = -limit - 1 < real < limit if type_ is Scalar.INT else abs(real) <= limit
    return _truncated(real, limit) if fits else None


def parse_text(text: str, type_: Scalar) -> bool | int | float | Decimal | str | None:
    match type_:
        case Scalar.BOOLEAN:
            return {"TRUE": True, "FALSE": False}.get(text.upper())
        case Scalar.DOUBLE:
            return _double(text)
        case Scalar.FLOAT:
            return _float(text)
        case Scalar.BIGINTEGER | Scalar.BIGDECIMAL:
            return parse_big(text, type_)
        case Scalar.INT | Scalar.LONG:
            limit = 1 << BITS[type_] - 1
            if _INTEGER.fullmatch(text) and max(text) <= "\uffff" and -limit <= (exact := Decimal(text)) < limit:
                return int(exact)
            real = _double(text)
            return None if real is None or real > limit else _truncated(real, limit)
    return text


def _truncated(real: float, limit: int) -> int:
    return 0 if math.isnan(real) else int(max(-limit, min(real, limit - 1)))


def _double(text: str) -> float | None:
    text = text.strip(_BLANKS)
    if found := _DECIMAL.fullmatch(text):
        return float(found[1] or found[2])
    if found := _HEXADECIMAL.fullmatch(text):
        try:
            return float.fromhex(found[1])
        except OverflowError:
            return -math.inf if text.startswith("-") else math.inf
    return None


def _float(text: str) -> float | None:
    real = _double(text)
    if not real or not math.isfinite(real):
        return real
    found = _DECIMAL.fullmatch(text.strip(_BLANKS))
    return math.copysign(nearest_float(abs(Fraction(Decimal(found[2]) if found else real))), real)
