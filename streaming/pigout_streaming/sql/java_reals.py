"""How Java 17 spells a double or a float. It is mostly, but not always, the shortest text that reads back alike."""

import math
from fractions import Fraction


def double_text(value: float) -> str:
    return _text(value, precision=53, lowest_exponent=-1074)


def float_text(value: float) -> str:
    return _text(value, precision=24, lowest_exponent=-149)


def _text(value: float, precision: int, lowest_exponent: int) -> str:
    if math.isnan(value):
        return "NaN"
    sign = "-" if math.copysign(1, value) < 0 else ""
    if math.isinf(value):
        return f"{sign}Infinity"
    if value == 0:
        return f"{sign}0.0"
    value = abs(value)
    top_bit = math.frexp(value)[1] - 1
    half_gap_bit = max(top_bit - precision, lowest_exponent - 1)
    whole = value.is_integer() and top_bit < 63
    number, scale = _whole_digits(int(value), half_gap_bit) if whole else _digits(value, top_bit, half_gap_bit)
    exponent = len(str(number)) + scale - 1
    digits = str(number).rstrip("0")
    if -3 <= exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{digits}"
    if 0 <= exponent < 7:
        return f"{sign}{digits[: exponent + 1].ljust(exponent + 1, '0')}.{digits[exponent + 1 :] or 0}"
    return f"{sign}{digits[0]}.{digits[1:] or 0}E{exponent}"


def _whole_digits(value: int, half_gap_bit: int) -> tuple[int, int]:
    """A whole number that fits a long keeps every digit down to a quarter of the gap to its neighbours."""
    scale = len(str(1 << max(half_gap_bit - 1, 0))) - 1
    return (value + 10**scale // 2) // 10**scale, scale


def _digits(value: float, top_bit: int, half_gap_bit: int) -> tuple[int, int]:
    """Digits and their power of ten, taken one by one until what is left is within a margin of either neighbour."""
    mantissa = math.frexp(value)[0] * 2
    exponent = math.floor((mantissa - 1.5) * 0.289529654 + 0.176091259 + top_bit * 0.301029995663981)
    # Below a power of two the gap is half as wide, and Java takes the narrow margin on both sides.
    margin_bit = half_gap_bit - (mantissa == 1)
    rest, unit, margin, width = _as_integers(value, exponent, margin_bit)

    number, scale, ten = 0, exponent + 1, 10 * unit
    low = high = False
    while not (low or high):
        digit, rest = divmod(rest, unit)
        number, rest, margin = number * 10 + digit, rest * 10, _overflow(margin * 10, width)
        low, high = rest < margin, _overflow(rest + margin, width) > ten if width else rest + margin >= ten
        if scale == exponent + 1:
            first = exponent - (digit == 0 and not high)
            if not -3 <= first < 8:
                low = high = False  # Scientific notation has a digit after the point.
        elif margin <= 0:
            low = high = True
        scale -= 1
    excess = _overflow(2 * rest - ten, width)
    return number + (high and (not low or excess > 0 or (excess == 0 and number % 2 == 1))), scale


def _as_integers(value: float, exponent: int, margin_bit: int) -> tuple[int, int, int, int | None]:
    """The value, 10**exponent and the margin in a common unit; and the bits that Java holds them in, if it can."""
    numerator, denominator = value.as_integer_ratio()
    zeros = (numerator & -numerator).bit_length() - 1
    odd, low_bit = numerator >> zeros, zeros - denominator.bit_length() + 1
    base = min(low_bit, exponent, margin_bit)
    value_fives, unit_fives = max(-exponent, 0), max(exponent, 0)
    bits = max(
        odd.bit_length() + low_bit - base + _bits_of_five(value_fives),
        exponent - base + 1 + _bits_of_five(unit_fives + 1),
    )
    return (
        odd * 5**value_fives << low_bit - base,
        5**unit_fives << exponent - base,
        5**value_fives << margin_bit - base,
        32 if bits < 32 else 64 if bits < 64 else None,
    )


def _bits_of_five(power: int) -> int:
    return int(5**power - 1).bit_length()


def _overflow(number: int, width: int | None) -> int:
    return number if width is None else (number + (1 << width - 1)) % (1 << width) - (1 << width - 1)


def nearest_float(exact: Fraction) -> float:
    """Rounds a positive number to 24 bits at once, since rounding it to a double first could cross a midpoint."""
    gap = Fraction(2) ** max(math.frexp(exact)[1] - 24, -149)
    result = round(exact / gap) * gap
    return math.inf if result >= 2**128 else float(result)
