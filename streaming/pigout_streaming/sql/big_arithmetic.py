"""Arithmetic on big numbers: in 128 bits for those of everyday sizes, and in Python for the rest."""

from pigout_streaming.model.types import Scalar
from pigout_streaming.sql import java_big
from pigout_streaming.sql.big_digits import precision, scale
from pigout_streaming.sql.scope import Scope

_DIGITS = 36
"""A HUGEINT holds any number of this many digits, with room to add two."""


def big_arithmetic(scope: Scope, operator: str, left: str, right: str, type_: Scalar) -> str:
    """The operands must be cheap to repeat, and a divisor is not zero, nor negative for `%`."""
    width = f"strlen({left}) + strlen({right})"
    if type_ is Scalar.BIGINTEGER:
        fits, quick = f"{width} <= {_DIGITS}", _integers(operator, f"{left}::HUGEINT", f"{right}::HUGEINT")
    else:
        width += f" + strlen({right}) + 7" if operator == "/" else ""
        fits = f"{width} <= {_DIGITS} AND NOT contains({left}, 'E') AND NOT contains({right}, 'E')"
        quick = scope.branch(lambda inner: _decimals(inner, operator, left, right))
    exact = scope.python.call(java_big.OPERATIONS[operator, type_], [(left, type_), (right, type_)], type_)
    return f"CASE WHEN {left} IS NULL OR {right} IS NULL THEN NULL WHEN {fits} THEN {quick} ELSE {exact} END"


def _integers(operator: str, left: str, right: str) -> str:
    if operator == "%":  # Unlike an int's, a biginteger's remainder is never negative.
        return f"(({left} % {right} + {right}) % {right})::VARCHAR"
    return f"({left} {'//' if operator == '/' else operator} {right})::VARCHAR"


def _decimals(scope: Scope, operator: str, left: str, right: str) -> str:
    if operator == "*":
        places = scope.bind(f"{scale(left)} + {scale(right)}")
        unscaled = f"{_unscaled(left)} * {_unscaled(right)}"
    elif operator == "/":
        places = scope.bind(f"greatest(6, {scale(left)} + {precision(right)} + 1)")
        tenths = scope.bind(f"{_unscaled(left, f'{places} + 1 + {scale(right)}')} // {_unscaled(right)}")
        unscaled = f"({tenths} + 5 * sign({tenths})) // 10"
    else:
        places = scope.bind(f"greatest({scale(left)}, {scale(right)})")
        unscaled = f"{_unscaled(left, places)} {operator} {_unscaled(right, places)}"
    return _spelled(scope.bind(f"({unscaled})::VARCHAR"), places)


def _unscaled(number: str, places: str | None = None) -> str:
    """The number times ten to the power of `places`, which is no less than its scale and by default just that."""
    zeros = f" || repeat('0', {places} - {scale(number)})" if places else ""
    return f"(replace({number}, '.', ''){zeros})::HUGEINT"


def _spelled(unscaled: str, places: str) -> str:
    """Java's text for an integer's text with its point moved left."""
    sign, digits = f"CASE WHEN starts_with({unscaled}, '-') THEN '-' ELSE '' END", f"ltrim({unscaled}, '-')"
    power = f"strlen({digits}) - {places} - 1"
    return (
        f"CASE WHEN {places} = 0 THEN {unscaled} "
        f"WHEN {power} >= 0 THEN concat(left({unscaled}, -{places}), '.', right({unscaled}, {places})) "
        f"WHEN {power} >= -6 THEN concat({sign}, '0.', lpad({digits}, {places}::INTEGER, '0')) "
        f"ELSE concat({sign}, {digits}[1], rtrim('.' || {digits}[2:], '.'), 'E', {power}) END"
    )
