"""Reads a datetime by a pattern, as Joda-Time does: no part gives back what it has taken."""

import re
import time
from collections.abc import Iterable
from functools import lru_cache

from pigout_streaming.dates.fields import start_of, with_field
from pigout_streaming.dates.gregorian import DAY_NAMES, MONTH_NAMES, SECOND, BadDate
from pigout_streaming.dates.iso import existing, fraction_millis
from pigout_streaming.dates.patterns import Part, parts_of
from pigout_streaming.dates.zones import OFFSET, Moment, Zone, at_instant, offset_millis, regions, zone_named

_NAMES: dict[str, list[tuple[str, ...]]] = {
    "G": [("BC", "BCE"), ("AD", "CE")],
    "a": [("AM",), ("PM",)],
    "M": [(), *((name, name[:3]) for name in MONTH_NAMES)],
    "E": [(), *((name, name[:3]) for name in DAY_NAMES)],
}
_NAMED_VALUES = {
    letter: {
        spell(name): value for value, each in enumerate(names) for name in each for spell in (str, str.lower, str.upper)
    }
    for letter, names in _NAMES.items()
}
_AMERICAN_ZONES = {"E": "New_York", "C": "Chicago", "M": "Denver", "P": "Los_Angeles"}
_MOST_DIGITS = {"e": 1, "D": 3}
# Larger fields are set first. The letters of one group keep the pattern's order.
_GROUPS = ("G", "C", "yYx", "M", "w", "D", "d", "eE", "a", "Hk", "Kh", "m", "s", "S")
_ORDER = {letter: rank for rank, group in enumerate(_GROUPS) for letter in group}
_NEEDS_A_YEAR = "MwDdeE"
DEFAULT_YEAR = 2000


def parse(text: str, pattern: str, zone: Zone, keeps_offset: bool = False) -> Moment:
    """The result is in `zone` unless the text names another, or has an offset that is to be kept."""
    found = _expression(pattern).fullmatch(text)
    if not found:
        raise BadDate("it does not fit the pattern")
    settings: list[tuple[str, int]] = []
    offset, named = None, zone
    for part, piece in zip((each for each in parts_of(pattern) if isinstance(each, Part)), found.groups(), strict=True):
        if part.letter == "Z" and part.count < 3:
            offset = offset_millis(piece)
        elif part.letter in "zZ":
            offset = None
            is_american = part.letter == "z" and piece[0] in _AMERICAN_ZONES
            named = f"America/{_AMERICAN_ZONES[piece[0]]}" if is_american else zone_named(piece)
        else:
            settings.append((part.letter, _value(part, piece)))
    local = _local(settings)
    if offset is None:
        return existing(local, named)
    return at_instant(local - offset, int(offset / SECOND) if keeps_offset else named)


def check_readable(pattern: str) -> None:
    _expression(pattern)


def earliest_short_year() -> int:
    """Two digits stand for one of the hundred years that begin with this."""
    return time.gmtime().tm_year - 80


@lru_cache(maxsize=256)
def _expression(pattern: str) -> re.Pattern[str]:
    pieces = (
        f"(?i:{re.escape(each)})" if isinstance(each, str) else f"((?>{_piece(each)}))" for each in parts_of(pattern)
    )
    return re.compile("".join(pieces), re.ASCII)


def _piece(part: Part) -> str:
    match part.letter:
        case "z" if part.count > 3:
            raise BadDate("a zone's full name (zzzz) cannot be read; use z, Z or ZZZ")
        case "z":
            return "UTC?|GMT|[ECMP][SD]T"
        case "Z":
            return OFFSET if part.count < 3 else _longest_of(regions())
        case _ if not part.is_numeric:
            return _longest_of(_NAMED_VALUES[part.letter])
        case _ if part.is_short_year:
            return r"\d\d" if part.is_crowded else r"[+-]?\d+"
        case "y" | "x" | "Y":
            return rf"{'' if part.letter == 'Y' else '[+-]?'}\d{{1,{part.count if part.is_crowded else 9}}}"
        case "C" | "S":
            return rf"{'[+-]?' if part.letter == 'C' else ''}\d{{1,{min(part.count, 18)}}}"
    return rf"\d{{1,{max(part.count, _MOST_DIGITS.get(part.letter, 2))}}}"


def _longest_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True)))


def _value(part: Part, piece: str) -> int:
    if not part.is_numeric:
        return _NAMED_VALUES[part.letter][piece]
    if part.letter == "S":
        return fraction_millis(piece, SECOND)
    if part.is_short_year and len(piece) == 2 and piece.isdigit():
        return earliest_short_year() + (int(piece) - earliest_short_year()) % 100
    return int(piece[:20])


def _local(settings: list[tuple[str, int]]) -> int:
    settings.sort(key=lambda setting: _ORDER[setting[0]])
    if settings and settings[0][0] in _NEEDS_A_YEAR:
        settings.insert(0, ("y", DEFAULT_YEAR))
    local = 0
    for letter, value in settings:
        local = start_of(letter, with_field(letter, local, value))
    # A week or a weekday may have moved the date into another year or month, so each field is set again.
    for letter, value in settings:
        local = with_field(letter, local, value)
    return start_of(settings[-1][0], local) if settings else local
