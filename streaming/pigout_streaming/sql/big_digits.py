"""What SQL can tell of a big number from its text, which is always as Java writes it: `-12`, `0.50` or `1.5E+9`.

Every argument must be cheap to repeat.
"""

from pigout_streaming.model.types import Scalar, Type

PLAIN: dict[Type, str] = {
    Scalar.BIGINTEGER: "0|-?[1-9][0-9]*",
    Scalar.BIGDECIMAL: r"-?[1-9][0-9]*(\.[0-9]+)?|-?0\.0{0,5}[1-9][0-9]*|0(\.0{1,6})?",
}
"""The spellings with no exponent that Java would write just as they are."""


def is_zero(number: str) -> str:
    return rf"regexp_full_match({number}, '0[.0]*(E.*)?')"


def is_negative(number: str) -> str:
    return f"starts_with({number}, '-')"


def negated(number: str) -> str:
    unsigned = f"CASE WHEN {is_zero(number)} THEN {number} ELSE '-' || {number} END"
    return f"CASE WHEN {is_negative(number)} THEN {number}[2:] ELSE {unsigned} END"


def scale(number: str) -> str:
    """Of a number with no exponent."""
    return f"strlen(split_part({number}, '.', 2))"


def precision(number: str) -> str:
    """Of a number with no exponent that is not zero."""
    return f"strlen(ltrim(replace({number}, '.', ''), '-0'))"


def order_terms(number: str) -> list[str]:
    """The signed power of ten, and then the digits without zeros at either end, so that 1.0 equals 1.00."""
    power = (
        f"CASE WHEN contains({number}, 'E') THEN split_part({number}, 'E', 2)::BIGINT "
        f"ELSE {precision(number)} - {scale(number)} - 1 END + {2**40}"
    )
    digits = f"trim(replace(split_part({number}, 'E', 1), '.', ''), '-0')"
    reversed_order = f"translate({digits}, '0123456789', '9876543210') || '~'"
    return [
        f"({power}) * CASE WHEN {is_negative(number)} THEN -1 WHEN {is_zero(number)} THEN 0 ELSE 1 END",
        f"CASE WHEN {is_negative(number)} THEN {reversed_order} ELSE {digits} END",
    ]
