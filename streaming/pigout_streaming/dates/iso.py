"""ISO 8601 text as Pig's casts read and print it, a value at a time."""

import re

from pigout_streaming.dates.gregorian import (
    DAY,
    HOUR,
    MINUTE,
    SECOND,
    WEEK,
    BadDate,
    days_in_month,
    first_monday,
    midnight,
    weeks_in_year,
    year_month_day,
)
from pigout_streaming.dates.zones import OFFSET, Moment, Zone, at_instant, at_local, offset_millis, offset_text

FURTHEST_YEAR = 292_275_054
# The pattern is compiled when first used, which most tasks never do.
_FORM = (
    r"(?P<year>[+-]?\d{1,9})"
    r"(?:-(?P<month>\d\d?)(?:-(?P<day>\d\d?))?|-[Ww](?P<week>\d\d?)(?:-(?P<weekday>\d))?|-(?P<ordinal>\d{3}))?"
    r"(?:[Tt](?:(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?))?)?(?:[.,](?P<fraction>\d{1,9}))?)?"
    f"(?P<offset>{OFFSET})?)?"
)


def read(text: str, zone: Zone) -> Moment:
    """Keeps the offset that the text has. Text with none is a local time in `zone`."""
    found = re.fullmatch(_FORM, f"{text[:10]}T{text[11:]}" if text[10:11] == " " else text, re.ASCII)
    if not found:
        raise BadDate("it is not written like 2021-03-14 or 2021-03-14T15:09:26.535+01:00")
    local = _day(found) + _time(found)
    if found["offset"]:
        offset = offset_millis(found["offset"])
        return at_instant(local - offset, int(offset / SECOND))
    return existing(local, zone)


def existing(local: int, zone: Zone) -> Moment:
    moment = at_local(local, zone)
    if moment.local != local:
        raise BadDate(f"the clocks of {zone} skip that time")
    return moment


def checked(value: int, least: int, most: int, what: str) -> int:
    if not least <= value <= most:
        raise BadDate(f"{what} must be from {least} to {most}, not {value}")
    return value


def _day(found: re.Match[str]) -> int:
    year = checked(int(found["year"]), -FURTHEST_YEAR, FURTHEST_YEAR, "the year")
    if found["week"]:
        week = checked(int(found["week"]), 1, weeks_in_year(year), "the week")
        weekday = checked(int(found["weekday"] or 1), 1, 7, "the day of the week")
        return first_monday(year) + (week - 1) * WEEK + (weekday - 1) * DAY
    if found["ordinal"]:
        days = (midnight(year + 1) - midnight(year)) // DAY
        return midnight(year, 1, checked(int(found["ordinal"]), 1, days, "the day of the year"))
    month = checked(int(found["month"] or 1), 1, 12, "the month")
    return midnight(year, month, checked(int(found["day"] or 1), 1, days_in_month(year, month), "the day"))


def _time(found: re.Match[str]) -> int:
    time, last_unit = 0, 0
    for name, most, unit in ("hour", 23, HOUR), ("minute", 59, MINUTE), ("second", 59, SECOND):
        if found[name]:
            time, last_unit = time + checked(int(found[name]), 0, most, f"the {name}") * unit, unit
    return time + fraction_millis(found["fraction"] or "", last_unit)


def fraction_millis(digits: str, unit: int) -> int:
    """Joda-Time cuts each digit's worth to a tenth of a millisecond, and their sum to a whole one."""
    return sum(int(digit) * (unit // 10**place) for place, digit in enumerate(digits)) // 10


def render(moment: Moment) -> str:
    year, month, day = year_month_day(moment.local)
    seconds, millis = divmod(moment.local % DAY, SECOND)
    return (
        f"{'-' if year < 0 else ''}{abs(year):04d}-{month:02d}-{day:02d}"
        f"T{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}.{millis:03d}"
        + (offset_text(moment.utc_offset) if moment.utc_offset else "Z")
    )
