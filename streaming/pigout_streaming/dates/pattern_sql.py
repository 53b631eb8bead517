"""Constant patterns as DuckDB's `strptime` and `strftime`, where they agree with Joda-Time."""

from collections.abc import Sequence
from itertools import pairwise

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.dates import moment_sql
from pigout_streaming.dates.gregorian import DAY_NAMES, MONTH_NAMES
from pigout_streaming.dates.moment_sql import let
from pigout_streaming.dates.parsing import DEFAULT_YEAR, earliest_short_year
from pigout_streaming.dates.patterns import Part, parts_of
from pigout_streaming.dates.zones import Zone
from pigout_streaming.sql.literals import text_literal

_PRINTED = {
    "yyyy": "%Y", "YYYY": "%Y", "yy": "%y", "YY": "%y", "xxxx": "%G", "ww": "%V", "e": "%u", "D": "%-j", "DDD": "%j",
    "M": "%-m", "MM": "%m", "MMM": "%b", "MMMM": "%B", "d": "%-d", "dd": "%d",
    "E": "%a", "EE": "%a", "EEE": "%a", "EEEE": "%A", "a": "%p", "aa": "%p", "aaa": "%p",
    "H": "%-H", "HH": "%H", "h": "%-I", "hh": "%I", "m": "%-M", "mm": "%M", "s": "%-S", "ss": "%S",
    "SSS": "%g", "SSSSSS": "%f",
}  # fmt: skip
# For each number: its specifier, its values with two digits, and with one.
_READ_NUMBERS = {
    "M": ("%m", "0[1-9]|1[0-2]", "[1-9]"),
    "d": ("%d", r"0[1-9]|[12]\d|3[01]", "[1-9]"),
    "H": ("%H", r"[01]\d|2[0-3]", r"\d"),
    "h": ("%I", "0[1-9]|1[0-2]", "[1-9]"),
    "m": ("%M", r"[0-5]\d", r"\d"),
    "s": ("%S", r"[0-5]\d", r"\d"),
}
_OFFSET = r"[+-](?:[01]\d|2[0-3]):?[0-5]\d"
_FIRST_SHORT_YEAR = 1969
"""DuckDB's."""


def print_sql(value: str, pattern: str) -> str | None:
    """For a datetime whose year has four digits. None if the pattern needs Python."""
    stamp, pieces, format_ = f"epoch_ms({moment_sql.local_millis(value)})", [], ""
    for part in parts_of(pattern):
        if isinstance(part, str):
            format_ += part.replace("%", "%%")
        elif specifier := _PRINTED.get(part.letter * part.count):
            format_ += specifier
        elif other := _other_printed(part, stamp, f"({value}).utc_offset"):
            pieces += [f"strftime({stamp}, {text_literal(format_)})", other] if format_ else [other]
            format_ = ""
        else:
            return None
    return " || ".join([*pieces, f"strftime({stamp}, {text_literal(format_)})"] if format_ else pieces) or None


def _other_printed(part: Part, stamp: str, offset: str) -> str | None:
    match part.letter:
        case "Z" if part.count < 3:
            return moment_sql.offset_text(offset, ":" * (part.count - 1))
        case "S":
            return f"rpad(strftime({stamp}, '%g'), {part.count}, '0')"
        case "y" | "Y" | "w" | "D" if not part.is_short_year:
            function = {"w": "week", "D": "dayofyear"}.get(part.letter, "year")
            return f"printf('%0{part.count}d', {function}({stamp}))"
    return None


def parse_sql(python: PythonCalls, text: str, pattern: str, zone: Zone) -> str | None:
    """Null for text that is not plainly of the pattern. None if the pattern needs Python."""
    parts = parts_of(pattern)
    letters = [part.letter.replace("Y", "y") for part in parts if isinstance(part, Part)]
    readings = [reading for part in parts if (reading := _reading(part, "a" in letters))]
    if len(readings) < len(parts) or not _is_whole(letters) or _is_ambiguous(parts):
        return None
    format_, form, source = "".join(each for each, _ in readings), [f"(?:{each})" for _, each in readings], text
    if format_.endswith("%z") and "E" not in letters:
        form[-1] = f"(?:Z|{_OFFSET})"
        source = f"CASE WHEN ends_with({text}, 'Z') THEN left({text}, -1) || '+00' ELSE {text} END"
    if "y" not in letters:
        format_, source = f"%Y|{format_}", f"'{DEFAULT_YEAR if 'M' in letters else 1970}|' || {source}"
    micros = f"epoch_us(try_strptime({source}, {text_literal(format_)}))"
    millis = let("micros", micros, "micros // 1000 - (micros % 1000 < 0)::BIGINT")
    made = (moment_sql.exactly_at if "Z" in letters else moment_sql.at_local)(python, "parsed", zone)
    if "E" in letters:
        # Joda-Time moves a date to the weekday that the text names, where DuckDB ignores the name.
        made = f"CASE WHEN contains({text}, strftime({_local(text, parts, form)}, '%a')) THEN {made} END"
    return f"CASE WHEN regexp_full_match({text}, {text_literal(''.join(form))}) THEN {let('parsed', millis, made)} END"


def _local(text: str, parts: Sequence[Part | str], form: Sequence[str]) -> str:
    for index, part in enumerate(parts):
        if isinstance(part, Part) and part.letter == "Z":
            up_to_offset = text_literal(f"^{''.join(form[:index])}([+-]..):?(..)")
            offset = f"regexp_extract({text}, {up_to_offset}, ['hours', 'minutes'])"
            minutes = "named.hours::INTEGER * 60 + (left(named.hours, 1) || named.minutes)::INTEGER"
            return f"epoch_ms(parsed + 60000 * {let('named', offset, minutes)})"
    return "epoch_ms(parsed)"


def _is_whole(letters: Sequence[str]) -> bool:
    """Whether no field is given twice or needs a default on which DuckDB and Joda-Time differ."""
    given = set(letters)
    date, time = given & set("yMd"), given & set("HhamsS")
    return (
        len(given) == len(letters)
        and date in (set(), {"y"}, {"y", "M"}, {"M", "d"}, {"y", "M", "d"})
        and ("E" not in given or len(date) == 3)
        and (time & set("Hha")) in (set(), {"H"}, {"h"}, {"h", "a"})
    )


def _is_ambiguous(parts: Sequence[Part | str]) -> bool:
    """Whether plain text could be taken for more of the field before it, or for a weekday."""
    for before, after in pairwise(parts):
        if isinstance(before, Part):
            if isinstance(after, str) and (after[:1].isdigit() or (not before.is_numeric and after[:1].isalpha())):
                return True
            if before.letter == "Z" and (isinstance(after, Part) or after.startswith(":")):
                return True
    return any(isinstance(part, str) and name[:3] in part for part in parts for name in DAY_NAMES)


def _reading(part: Part | str, has_half_days: bool) -> tuple[str, str] | None:
    """The part for `strptime`, and as a regular expression."""
    if isinstance(part, str):
        return (part.replace("%", "%%"), "".join(rf"\x{{{ord(each):x}}}" for each in part)) if part else None
    match part.letter:
        case "y" | "Y" if part.is_short_year:
            years = range(
                max(earliest_short_year(), _FIRST_SHORT_YEAR), min(earliest_short_year(), _FIRST_SHORT_YEAR) + 100
            )
            return "%y", "|".join(f"{year % 100:02d}" for year in years)
        case "y" | "Y" if part.count == 4 or not part.is_crowded:
            return "%Y", r"[1-9]\d{3}"
        case "M" | "E" if not part.is_numeric:
            names, specifier = (MONTH_NAMES, "%B") if part.letter == "M" else (DAY_NAMES, "%A")
            if part.count < 4:
                names, specifier = tuple(name[:3] for name in names), specifier.lower()
            return specifier, "|".join([*names, *(name.upper() for name in names if part.letter == "M")])
        case "a":
            return "%p", "[AP]M|[ap]m"
        case "S" if not part.is_crowded:
            return "%f", rf"\d{{1,{min(part.count, 6)}}}"
        case "Z" if part.count < 3:
            return "%z", _OFFSET
        case "h" if not has_half_days:
            # Every such hour is before noon, and 12 is left to Python.
            return "%H", "0[1-9]|1[01]" if part.is_crowded else "0?[1-9]|1[01]"
        case letter if letter in _READ_NUMBERS:
            specifier, long, short = _READ_NUMBERS[letter]
            return specifier, long if part.is_crowded else f"{long}|{short}"
    return None
