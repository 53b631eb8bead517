"""Java's BigInteger and BigDecimal, in plain Python. No operation here rounds unless Java's does."""

import operator
import re
from collections.abc import Callable
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from functools import reduce
from typing import Any

from pigout_streaming.model.expressions import FAIL_MARK
from pigout_streaming.model.types import Scalar

_EXACT = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
_INTEGER = re.compile(r"[-+]?\d+")
_DECIMAL = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?0*\d{1,10})?")
_LEAST_QUOTIENT_SCALE = 6
_SHOWN_LETTERS = 60


def parse_big(text: str, type_: Scalar) -> int | Decimal:
    """Pig fails on text that is no such number, though it gives null for any other type."""
    if (_INTEGER if type_ is Scalar.BIGINTEGER else _DECIMAL).fullmatch(text) and max(text) <= "\uffff":
        number = Decimal(text)
        if abs(_scale(number)) < 2**31:
            return int(number) if type_ is Scalar.BIGINTEGER else number
    shown = text if len(text) <= _SHOWN_LETTERS else f"{text[:_SHOWN_LETTERS]}..."
    fix = "load the field as a chararray, and FILTER such rows out before the cast"
    raise ValueError(f"{FAIL_MARK}{shown!r} is not a {type_}; {fix}")


def big_text(number: int | Decimal) -> str:
    """Java's text for a big number. It has no negative zero, and no limit on digits as `str(int)` has."""
    exact = Decimal(number)
    return str(exact or exact.copy_abs()).upper()


def whole_part(number: Decimal) -> int:
    return int(number)


def low_bits(number: int) -> int:
    """The long that Java narrows a number to."""
    return (number + 2**63) % 2**64 - 2**63


def total(texts: str) -> Decimal:
    """The sum of numbers that are separated by commas. Pig starts at 0, so the scale is never negative."""
    return reduce(_EXACT.add, map(Decimal, texts.split(",")), Decimal(0))


def _scale(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)


def _whole_quotient(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _quotient(left: Decimal, right: Decimal) -> Decimal:
    """Pig takes the scale from SQL Server's rule, and rounds halves away from zero."""
    scale = max(_LEAST_QUOTIENT_SCALE, _scale(left) + len(right.as_tuple().digits) + 1)
    tenths = _EXACT.divide_int(_EXACT.scaleb(left, scale + 1), right)
    return _EXACT.scaleb(_EXACT.divide_int(_EXACT.add(tenths, Decimal(5).copy_sign(tenths)), 10), -scale)


OPERATIONS: dict[tuple[str, Scalar], Callable[[Any, Any], Any]] = {
    ("+", Scalar.BIGINTEGER): operator.add,
    ("-", Scalar.BIGINTEGER): operator.sub,
    ("*", Scalar.BIGINTEGER): operator.mul,
    ("/", Scalar.BIGINTEGER): _whole_quotient,
    ("%", Scalar.BIGINTEGER): operator.mod,
    ("+", Scalar.BIGDECIMAL): _EXACT.add,
    ("-", Scalar.BIGDECIMAL): _EXACT.subtract,
    ("*", Scalar.BIGDECIMAL): _EXACT.multiply,
    ("/", Scalar.BIGDECIMAL): _quotient,
}
