"""Reads the tokens that stand for values."""

import re

from pigout.latin.syntax import Constant
from pigout.latin.tokens import Token
from pigout.source import SourceError
from pigout_streaming.model.types import Scalar

_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)")
# Pig's lexer ignores case and its unescaping does not, so `\N` is an N.
_ESCAPED = {"n": "\n", "t": "\t", "b": "\b", "r": "\r", "f": "\f"} | {char: char for char in "\\'NTBRF"}


def read_constant(token: Token) -> Constant:
    match token.kind:
        case "NULL":
            return Constant(token.span, None, Scalar.BYTEARRAY)
        case "TEXT":
            return Constant(token.span, read_text(token), Scalar.CHARARRAY)
        case "NUMBER":
            return _number(token)
    return Constant(token.span, token.text.lower(), Scalar.BOOLEAN)


def read_text(token: Token) -> str:
    def unescape(escape: re.Match[str]) -> str:
        if len(escape[1]) > 1:
            return chr(int(escape[1][1:], 16))
        if escape[1] not in _ESCAPED:
            raise SourceError(f"`{escape[0]}` is not an escape; for a backslash, write `\\{escape[0]}`", token.span)
        return _ESCAPED[escape[1]]

    try:
        return _ESCAPE.sub(unescape, token.text[1:-1]).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        raise SourceError("this text has half of a surrogate pair, or bytes that are not UTF-8", token.span) from None


def read_count(token: Token) -> int:
    """The number in `$3` or `PARALLEL 3`."""
    digits = token.text.removeprefix("$")
    if not digits.isdigit() or len(digits) > 9:
        raise SourceError("expected a whole number of at most 9 digits", token.span)
    return int(digits)


def _number(token: Token) -> Constant:
    text = token.text.upper()
    if text.endswith(("BI", "BD")):
        if text.endswith("BI") and not text[:-2].isdigit():
            raise SourceError("a biginteger is a whole number; write `BD` for a bigdecimal", token.span)
        return Constant(token.span, text[:-2], Scalar.BIGINTEGER if text.endswith("BI") else Scalar.BIGDECIMAL)
    if text.endswith("F"):
        return Constant(token.span, text[:-1], Scalar.FLOAT)
    digits = text.removesuffix("L")
    if digits.isdigit():
        return Constant(token.span, digits.lstrip("0") or "0", Scalar.INT if digits == text else Scalar.LONG)
    if digits != text:
        raise SourceError("a long is a whole number; leave out the `L`", token.span)
    return Constant(token.span, text, Scalar.DOUBLE)
