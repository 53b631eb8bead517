"""ISO 8601 periods, such as P1Y2M3DT4H, and adding one to a datetime."""

import re
from functools import lru_cache
from typing import NamedTuple

from pigout_streaming.dates.gregorian import DAY, HOUR, MINUTE, SECOND, BadDate, plus_months
from pigout_streaming.dates.zones import Moment, at_instant, at_local

_NUMBER = r"[+-]?\d{1,10}"
_FORM = (
    rf"P(?:({_NUMBER})Y)?(?:({_NUMBER})M)?(?:({_NUMBER})W)?(?:({_NUMBER})D)?"
    rf"(?:T(?!\Z)(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:(?=[+-]?\d|[.,]\d)({_NUMBER})?(?:[.,](\d{{0,10}}))?S)?)?"
)


class Period(NamedTuple):
    years: int
    months: int
    weeks: int
    days: int
    millis: int


@lru_cache(maxsize=4096)
def period_of(text: str, sign: int) -> Period:
    found = re.fullmatch(_FORM, text, re.ASCII | re.IGNORECASE)
    if not found:
        raise BadDate(f"`{text}` is not a period; write one like P1Y2M3W4DT5H6M7.5S")
    *wholes, fraction = found.groups("")
    years, months, weeks, days, hours, minutes, seconds = numbers = [sign * int(each or 0) for each in wholes]
    if max(map(abs, numbers)) >= 2**31:
        raise BadDate(f"the period `{text}` has a number that does not fit an int")
    millis = sign * int(fraction[:3].ljust(3, "0")) * (-1 if wholes[-1].startswith("-") else 1)
    return Period(years, months, weeks, days, hours * HOUR + minutes * MINUTE + seconds * SECOND + millis)


def plus(moment: Moment, period: Period) -> Moment:
    """One field after another. Days and more keep the time of day, where hours and less keep their length."""
    for months, days in (12 * period.years, 0), (period.months, 0), (0, 7 * period.weeks), (0, period.days):
        if months or days:
            moment = at_local(plus_months(moment.local, months) + days * DAY, moment.place)
    if abs(moment.millis + period.millis) >= 2**63:
        raise BadDate("the result is beyond the range of a datetime")
    return at_instant(moment.millis + period.millis, moment.place)
