"""The numbers that a pattern's letters stand for, read from a local time and set in one."""

from pigout_streaming.dates.gregorian import (
    DAY,
    HOUR,
    MINUTE,
    SECOND,
    WEEK,
    days_in_month,
    first_monday,
    midnight,
    plus_months,
    weeks_in_year,
    year_month_day,
    year_week_day,
)
from pigout_streaming.dates.iso import FURTHEST_YEAR, checked

# For each part of a day: its name, its unit, how many fill the next larger part, and its least value.
_CLOCK = {
    "a": ("the half of the day", 12 * HOUR, 2, 0),
    "H": ("the hour", HOUR, 24, 0),
    "k": ("the hour", HOUR, 24, 1),
    "K": ("the hour", HOUR, 12, 0),
    "h": ("the hour", HOUR, 12, 1),
    "m": ("the minute", MINUTE, 60, 0),
    "s": ("the second", SECOND, 60, 0),
    "S": ("the millisecond", 1, 1000, 0),
}


def field_of(letter: str, local: int) -> int:
    if letter in _CLOCK:
        _, unit, count, least = _CLOCK[letter]
        return (local // unit - least) % count + least
    if letter in "xweE":
        return year_week_day(local)[min("xweE".index(letter), 2)]
    year, month, day = year_month_day(local)
    match letter:
        case "G":
            return int(year > 0)
        case "C":
            return abs(year) // 100
        case "Y":
            return year if year > 0 else 1 - year
        case "D":
            return (local - midnight(year)) // DAY + 1
    return {"y": year, "M": month, "d": day}[letter]


def with_field(letter: str, local: int, value: int) -> int:
    """Raises BadDate if the rest of the date does not allow the value."""
    now = field_of(letter, local)
    if letter in _CLOCK:
        name, unit, count, least = _CLOCK[letter]
        return local + (checked(value, least, count - 1 + least, name) % count - now % count) * unit
    year, month, _ = year_month_day(local)
    match letter:
        case "G":
            return local if value == now else with_field("y", local, 1 - year)
        case "C":
            return with_field("y", local, (100 * value + abs(year) % 100) * (-1 if year < 0 else 1))
        case "Y":
            return with_field("y", local, checked(value, 1, FURTHEST_YEAR, "the year") if year > 0 else 1 - value)
        case "y":
            return plus_months(local, 12 * (checked(value, -FURTHEST_YEAR, FURTHEST_YEAR, "the year") - now))
        case "x":
            week = min(field_of("w", local), weeks_in_year(checked(value, -FURTHEST_YEAR, FURTHEST_YEAR, "the year")))
            return first_monday(value) + (week - 1) * WEEK + (local - first_monday(now)) % WEEK
        case "M":
            return plus_months(local, checked(value, 1, 12, "the month") - now)
        case "w":
            return local + (checked(value, 1, weeks_in_year(field_of("x", local)), "the week") - now) * WEEK
    most = {"D": (midnight(year + 1) - midnight(year)) // DAY, "d": days_in_month(year, month)}.get(letter, 7)
    return local + (checked(value, 1, most, "the day") - now) * DAY


def start_of(letter: str, local: int) -> int:
    """The first instant of the year, month, week, day or part of a day."""
    year, month, _ = year_month_day(local)
    match letter:
        case "G":
            return midnight(1 if year > 0 else 0)
        case "C":
            return midnight(year - year % 100)
        case "y" | "Y":
            return midnight(year)
        case "x":
            return first_monday(field_of("x", local))
        case "M":
            return midnight(year, month)
        case "w":
            return local - (local - first_monday(1970)) % WEEK
    return local - local % (_CLOCK[letter][1] if letter in _CLOCK else DAY)
