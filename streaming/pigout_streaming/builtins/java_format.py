"""Java's format strings, as SPRINTF takes them."""

import math
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache, reduce

from pigout_streaming.builtins.signatures import kind
from pigout_streaming.builtins.utf16 import from_units, to_units
from pigout_streaming.model.types import Scalar, Type

_SPECIFIER = re.compile(r"%(?:([0-9]+)\$)?([-#+ 0,(<]*)([0-9]+)?(?:\.([0-9]+))?([tT][a-zA-Z]?|[a-zA-Z%])?")
_WHOLE = (Scalar.INT, Scalar.LONG, Scalar.BIGINTEGER)
_FRACTIONAL = (Scalar.FLOAT, Scalar.DOUBLE, Scalar.BIGDECIMAL)
_BITS: dict[Type, int] = {Scalar.INT: 32, Scalar.LONG: 64}
# The letters that follow `%t`, as patterns of ToString.
_TIME_PATTERNS = {
    "H": "HH", "I": "hh", "k": "H", "l": "h", "M": "mm", "S": "ss", "L": "SSS", "N": "SSSSSSSSS", "p": "a",
    "z": "Z", "Z": "z", "B": "MMMM", "b": "MMM", "h": "MMM", "A": "EEEE", "a": "EEE", "C": "CC", "Y": "YYYY",
    "y": "yy", "j": "DDD", "m": "MM", "d": "dd", "e": "d", "R": "HH:mm", "T": "HH:mm:ss", "r": "hh:mm:ss a",
    "D": "MM/dd/yy", "F": "YYYY-MM-dd", "c": "EEE MMM dd HH:mm:ss z YYYY",
}  # fmt: skip
_TIME_UNITS = {"s": 1000, "Q": 1}
# For each conversion, the flags that it takes, and the types, unless it takes any.
_CONVERSIONS: dict[str, tuple[str, tuple[Type, ...]]] = {
    "%": ("-", ()),
    "n": ("", ()),
    "b": ("-", ()),
    "s": ("-", ()),
    "c": ("-", (Scalar.INT,)),
    "d": ("-+ 0,(", _WHOLE),
    "o": ("-#0", _WHOLE),
    "x": ("-#0", _WHOLE),
    "e": ("-#+ 0(", _FRACTIONAL),
    "f": ("-#+ 0,(", _FRACTIONAL),
    "g": ("-+ 0,(", _FRACTIONAL),
    "a": ("-+ ", (Scalar.FLOAT, Scalar.DOUBLE)),
    "h": ("-", (Scalar.BOOLEAN, Scalar.INT, Scalar.LONG, Scalar.FLOAT, Scalar.DOUBLE, Scalar.CHARARRAY)),
    "t": ("-", (Scalar.LONG,)),
}


class BadFormat(ValueError):
    """The format is malformed, or does not fit its arguments."""


@dataclass(frozen=True)
class Specifier:
    conversion: str
    flags: str
    width: int
    precision: int | None
    upper: bool
    argument: int
    type: Type
    time_field: str
    """The letter after `%t`."""


@lru_cache(maxsize=256)
def parse(format_: str, types: tuple[Type, ...]) -> Sequence[str | Specifier]:
    """A format as plain texts and specifiers, checked against the types of its arguments."""
    parts: list[str | Specifier] = []
    position, unnumbered, argument = 0, 0, -1
    for found in _SPECIFIER.finditer(format_):
        parts.append(format_[position : found.start()])
        position = found.end()
        number, flags, width, precision, letter = found.groups("")
        conversion = _checked_conversion(found)
        if conversion in "%n":
            parts.append(_padded("%" if conversion == "%" else "\n", flags, int(width or 0)))
            continue
        if "<" not in flags:
            argument = int(number) - 1 if number else unnumbered
            unnumbered += not number
        if not 0 <= argument < len(types):
            raise BadFormat(f"SPRINTF has no argument for `{found[0]}`")
        if (wanted := _CONVERSIONS[conversion][1]) and types[argument] not in wanted:
            given = kind(types[argument])
            raise BadFormat(f"SPRINTF's `{found[0]}` takes {' or '.join(map(kind, wanted))}, not {given}; cast it")
        digits = int(precision) if precision else None
        flags = flags.replace("<", "")
        upper, type_ = letter[0].isupper(), types[argument]
        parts.append(Specifier(conversion, flags, int(width or 0), digits, upper, argument, type_, letter[1:]))
    return tuple(part for part in (*parts, format_[position:]) if part)


def _checked_conversion(found: re.Match[str]) -> str:
    _, flags, width, precision, letter = found.groups("")
    conversion = letter[:1].lower()
    if conversion == "a" and (precision or set(flags) & set("#0")):
        raise BadFormat(f"SPRINTF's `{found[0]}` is not supported; write `%a` with no precision, `#` or `0`")
    is_unknown_time = conversion == "t" and letter[1:] not in _TIME_PATTERNS | _TIME_UNITS
    if conversion not in _CONVERSIONS or letter in "DFNO" or is_unknown_time:
        raise BadFormat(f"SPRINTF's format has the unknown conversion `{found[0]}`; `%%` gives a percent sign")
    given = set(flags) - {"<"}
    if (
        not given <= set(_CONVERSIONS[conversion][0])
        or len(set(flags)) < len(flags)
        or given >= {"-", "0"}
        or given >= {"+", " "}
        or (given & {"-", "0"} and not width)
        or (precision and conversion not in "bhsefg")
    ):
        raise BadFormat(f"the flags, width and precision of SPRINTF's `{found[0]}` do not go together")
    return conversion


def render(specifier: Specifier, value: object) -> str:
    """Spells one value. For `%s` it must already be text."""
    match specifier.conversion, value:
        case "s", str():
            text = from_units(to_units(value)[: specifier.precision])
        case "c", int():
            text = from_units(to_units(chr(value)))
        case "h", _:
            text = f"{_hash_code(value, specifier.type) % 2**32:x}"[: specifier.precision]
        case "t", int():
            text = _time(specifier.time_field, value)
        case "a", float():
            size = re.sub(r"(?<=[^.])0*p\+?", "p", abs(value).hex()).replace("inf", "Infinity")
            text = "NaN" if math.isnan(value) else _signed(specifier, math.copysign(1, value) < 0, size)
        case "o" | "x", int() if specifier.type not in _BITS and value < 0:
            text = _signed(specifier, True, format(-value, "#x" if specifier.flags == "#" else specifier.conversion))
        case "e" | "f" | "g", Decimal():
            text = _signed(specifier, value < 0, _digits(specifier, value.copy_abs()))
        case "d", int():
            text = _signed(specifier, value < 0, format(abs(value), "," if "," in specifier.flags else ""))
        case "o" | "x", int():
            prefix = {"o": "0", "x": "0x"}[specifier.conversion] if "#" in specifier.flags else ""
            digits = format(value % 2 ** _BITS[specifier.type] if value < 0 else value, specifier.conversion)
            text = prefix + (digits.zfill(specifier.width - len(prefix)) if "0" in specifier.flags else digits)
        case "e" | "f" | "g", float():
            text = (
                "NaN" if math.isnan(value) else _signed(specifier, math.copysign(1, value) < 0, _size(specifier, value))
            )
        case _:
            text = ("false" if value is False else "true")[: specifier.precision]
    return _padded(text.upper() if specifier.upper else text, specifier.flags, specifier.width)


def _hash_code(value: object, type_: Type) -> int:
    """Java's, but for a multiple of 2 to the 32."""
    match value:
        case bool():
            return 1231 if value else 1237
        case str():
            return reduce(lambda code, unit: (31 * code + ord(unit)) % 2**32, to_units(value), 0)
        case float():
            bits = int.from_bytes(struct.pack(">f" if type_ == Scalar.FLOAT else ">d", value))
        case int():
            bits = value % 2 ** _BITS[type_]
    return bits ^ bits >> 32


def _time(field: str, millis: int) -> str:
    """Java prints in the zone of the machine, which here is UTC."""
    from pigout_streaming.dates import printing, zones

    if field in _TIME_UNITS:
        return str(abs(millis) // _TIME_UNITS[field] * (-1 if millis < 0 else 1))
    text = printing.render(zones.at_instant(millis, 0), _TIME_PATTERNS[field])
    return text.lower() if field == "p" else text


def _size(specifier: Specifier, value: float) -> str:
    """Java rounds the digits that it would print, with halves going up."""
    return "Infinity" if math.isinf(value) else _digits(specifier, Decimal(repr(abs(value))))


def _digits(specifier: Specifier, number: Decimal) -> str:
    conversion = specifier.conversion
    precision = 6 if specifier.precision is None else specifier.precision
    with localcontext(rounding=ROUND_HALF_UP):
        if conversion == "g":
            precision = max(precision, 1) - 1
            exponent = Decimal(f"{number:.{precision}e}").adjusted() if number else 0
            conversion, precision = ("f", precision - exponent) if -4 <= exponent <= precision else ("e", precision)
        point = "." if "#" in specifier.flags and precision == 0 else ""
        if conversion == "f":
            return f"{number:{',' if ',' in specifier.flags else ''}.{precision}f}{point}"
        mantissa, power = f"{number:.{precision}e}".split("e")
    return f"{mantissa}{point}e{int(power) if number else 0:+03d}"


def _signed(specifier: Specifier, negative: bool, size: str) -> str:
    flags = specifier.flags
    if negative:
        before, after = ("(", ")") if "(" in flags else ("-", "")
    else:
        before, after = "".join(flag for flag in flags if flag in "+ "), ""
    if "0" in flags and size[0].isdigit():
        size = size.zfill(specifier.width - len(before + after))
    return before + size + after


def _padded(text: str, flags: str, width: int) -> str:
    padding = " " * (width - len(to_units(text)))
    return text + padding if "-" in flags else padding + text
