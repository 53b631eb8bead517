"""The ISO calendar over local milliseconds since 1970, for any year; Python's own stops at 1 and 9999."""

from datetime import date

SECOND, MINUTE, HOUR, DAY, WEEK = 1000, 60_000, 3_600_000, 86_400_000, 604_800_000
MONTH_NAMES: tuple[str, ...] = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
CYCLE_DAYS = 146_097
"""The calendar, weekdays included, repeats every 400 years."""

_EPOCH = date(1970, 1, 1).toordinal()


class BadDate(ValueError):
    """Text, a pattern, a period or a zone that Joda-Time refuses. The message says why."""


def _in_first_cycle(local: int) -> tuple[int, date]:
    """A like date that Python can hold, and the years to add to it."""
    cycles, day = divmod(local // DAY + _EPOCH - 1, CYCLE_DAYS)
    return 400 * cycles, date.fromordinal(day + 1)


def year_month_day(local: int) -> tuple[int, int, int]:
    years, day = _in_first_cycle(local)
    return years + day.year, day.month, day.day


def year_week_day(local: int) -> tuple[int, int, int]:
    years, day = _in_first_cycle(local)
    year, week, weekday = day.isocalendar()
    return years + year, week, weekday


def midnight(year: int, month: int = 1, day: int = 1) -> int:
    """The month may be beyond the year, and the day beyond the month."""
    cycles, months = divmod(12 * (year - 1) + month - 1, 4800)
    first = date(months // 12 + 1, months % 12 + 1, 1).toordinal()
    return (cycles * CYCLE_DAYS + first - _EPOCH + day - 1) * DAY


def days_in_month(year: int, month: int) -> int:
    return (midnight(year, month + 1) - midnight(year, month)) // DAY


def first_monday(weekyear: int) -> int:
    fourth = midnight(weekyear, 1, 4)
    return fourth - (year_week_day(fourth)[2] - 1) * DAY


def weeks_in_year(weekyear: int) -> int:
    return (first_monday(weekyear + 1) - first_monday(weekyear)) // WEEK


def plus_months(local: int, months: int) -> int:
    """A day that the new month lacks becomes its last."""
    year, month, day = year_month_day(local)
    return midnight(year, month + months, min(day, days_in_month(year, month + months))) + local % DAY


def months_between(later: int, earlier: int) -> int:
    """Whole months, toward zero. From the 31st, a month is over on the last day of a shorter one."""
    if later < earlier:
        return -months_between(earlier, later)
    (year, month, _), (first_year, first_month, _) = year_month_day(later), year_month_day(earlier)
    months = 12 * (year - first_year) + month - first_month
    return months - (plus_months(earlier, months) > later)
