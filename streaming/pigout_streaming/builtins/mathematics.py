"""The functions on numbers. Outside a function's domain Java gives NaN or an infinity, where DuckDB may raise."""

import decimal
import math
from collections.abc import Sequence

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Failed, Function, Invocation, NoAnswer, in_sql
from pigout_streaming.builtins.signatures import called, fit, returning
from pigout_streaming.model.expressions import Literal
from pigout_streaming.model.types import BIG_NUMBERS, Scalar
from pigout_streaming.sql.types import sql_type

_INT, _LONG, _FLOAT, _DOUBLE = Scalar.INT, Scalar.LONG, Scalar.FLOAT, Scalar.DOUBLE
_BITS = {_INT: 32, _LONG: 64}

# In the order of Java's numbers for them. The last, 7, insists that nothing needs rounding.
_ROUNDINGS = (
    decimal.ROUND_UP,
    decimal.ROUND_DOWN,
    decimal.ROUND_CEILING,
    decimal.ROUND_FLOOR,
    decimal.ROUND_HALF_UP,
    decimal.ROUND_HALF_DOWN,
    decimal.ROUND_HALF_EVEN,
    decimal.ROUND_DOWN,
)
_TO_NEAREST = ("4", "5", "6")
_HALF_EVEN = Literal("6", _INT)
_NO_ROUNDING = 7
# A double has no digit further than this from its point.
_FURTHEST_DIGIT = 400
_EXACT = decimal.Context(prec=2 * _FURTHEST_DIGIT)


def _of_double(function: str, undefined: str | None = None) -> Function:
    sql = f"{function}({{0}})"
    if undefined:
        sql = f"CASE WHEN isnan({{0}}) OR {undefined} THEN 'nan'::DOUBLE ELSE {sql} END"
    return Function(returning(_DOUBLE, (_DOUBLE,)), in_sql(sql))


def _logarithm(function: str) -> Function:
    sql = f"CASE WHEN {{0}} < 0 THEN 'nan'::DOUBLE WHEN {{0}} = 0 THEN '-inf'::DOUBLE ELSE {function}({{0}}) END"
    return Function(returning(_DOUBLE, (_DOUBLE,)), in_sql(sql))


def _absolute(name: str, arguments: Sequence[Value]) -> Value:
    (number,) = fit(name, arguments, (_DOUBLE,), (_FLOAT,), (_LONG,), (_INT,), *((big,) for big in BIG_NUMBERS))
    return called(name, [number], number.type)


def _absolute_sql(invocation: Invocation) -> str:
    (number,) = invocation.arguments
    type_ = invocation.call.type
    if type_ in BIG_NUMBERS:
        return f"ltrim({number}, '-')"
    if isinstance(type_, Scalar) and type_ in _BITS:
        # The least whole number has no opposite, and stays as it is.
        return f"CASE WHEN {number} < {1 - 2 ** (_BITS[type_] - 1)} THEN {number} ELSE abs({number}) END"
    return f"abs({number})"


def _round(name: str, arguments: Sequence[Value]) -> Value:
    """An int or a long is nearer to a float than to a double, so Pig rounds it as a float, to an int."""
    (number,) = fit(name, arguments, (_DOUBLE,), (_FLOAT,))
    return called(name, [number], _LONG if number.type == _DOUBLE else _INT)


def _round_sql(invocation: Invocation) -> str:
    """Halves go up, NaN is 0, and what is out of range takes the nearest limit."""
    number = f"CAST({invocation.arguments[0]} AS DOUBLE)"
    whole = _LONG if invocation.call.type == _LONG else _INT
    limit = 2 ** (_BITS[whole] - 1)
    nearest = f"CAST(floor({number}) AS BIGINT) + CAST({number} - floor({number}) >= 0.5 AS BIGINT)"
    return (
        f"CAST(CASE WHEN isnan({number}) THEN 0 WHEN {number} >= {limit}e0 THEN {limit - 1}"
        f" WHEN {number} <= -{limit}e0 THEN '-{limit}'::BIGINT ELSE {nearest} END AS {sql_type(whole)})"
    )


def _round_to(name: str, arguments: Sequence[Value]) -> Value:
    signatures = (_DOUBLE, _INT), (_FLOAT, _INT), (_DOUBLE, _INT, _INT), (_FLOAT, _INT, _INT)
    number, digits, *modes = fit(name, arguments, *signatures)
    mode = modes[0] if modes else _HALF_EVEN
    if isinstance(mode, Literal) and mode.text is not None and not 0 <= int(mode.text) < len(_ROUNDINGS):
        raise BadCall(f"{name} takes a rounding mode from 0 to 7, not {mode.text}")
    return called(name, [number, digits, mode], number.type)


def round_to(number: float, digits: int, mode: int) -> float:
    """Rounds the decimal that Java prints for the number, so 2.675 is a tie although its double is below it."""
    if not 0 <= mode < len(_ROUNDINGS):
        raise Failed(f"ROUND_TO takes a rounding mode from 0 to 7, not {mode}")
    if not math.isfinite(number):
        raise NoAnswer("the number is not finite")
    printed = decimal.Decimal(repr(number))
    step = decimal.Decimal(1).scaleb(-min(max(digits, -_FURTHEST_DIGIT), _FURTHEST_DIGIT))
    rounded = printed.quantize(step, _ROUNDINGS[mode], _EXACT)
    if mode == _NO_ROUNDING and rounded != printed:
        raise Failed(f"ROUND_TO with mode 7 must not round, and {number} has more than {digits} digits")
    return float(rounded) if rounded else 0.0


def _round_to_sql(invocation: Invocation) -> str:
    digits = invocation.constant(1)
    if digits is None or not 0 <= int(digits) <= 15 or invocation.constant(2) not in _TO_NEAREST:
        return invocation.in_python(round_to)
    number, scale = f"CAST({invocation.arguments[0]} AS DOUBLE)", f"1e{int(digits)}"
    # Going through a whole number drops the sign of a zero, as BigDecimal does.
    rounded = f"CAST(CAST(round({number} * {scale}) AS BIGINT) / {scale} AS {sql_type(invocation.call.type)})"
    return invocation.shortcut(is_far_from_tie_sql(number, int(digits)), rounded, round_to)


def is_far_from_tie_sql(number: str, digits: int) -> str:
    """Whether every way of rounding a double to the nearest `digits` decimals agrees, in binary or in decimal."""
    scaled = f"abs({number} * 1e{digits})"
    return f"({scaled} < 1e12 AND abs({scaled} - floor({scaled}) - 0.5e0) > 1e-3)"


FUNCTIONS = {
    "ABS": Function(_absolute, _absolute_sql),
    "ACOS": _of_double("acos", undefined="abs({0}) > 1"),
    "ASIN": _of_double("asin", undefined="abs({0}) > 1"),
    "ATAN": _of_double("atan"),
    "CBRT": _of_double("cbrt"),
    "CEIL": _of_double("ceil"),
    "COS": _of_double("cos", undefined="isinf({0})"),
    "COSH": _of_double("cosh"),
    "EXP": _of_double("exp"),
    "FLOOR": _of_double("floor"),
    "LOG": _logarithm("ln"),
    "LOG10": _logarithm("log10"),
    "ROUND": Function(_round, _round_sql),
    "ROUND_TO": Function(_round_to, _round_to_sql),
    "SIN": _of_double("sin", undefined="isinf({0})"),
    "SINH": _of_double("sinh"),
    "SQRT": _of_double("sqrt", undefined="{0} < 0"),
    "TAN": _of_double("tan", undefined="isinf({0})"),
    "TANH": _of_double("tanh"),
}
