"""The functions that take numbers out of datetimes, and that move a datetime by a period."""

import time
from collections.abc import Sequence
from functools import cache, partial

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.date_texts import check_constant
from pigout_streaming.builtins.function import Failed, Function, Invocation, in_sql
from pigout_streaming.builtins.signatures import called, fit, returning
from pigout_streaming.dates import moment_sql
from pigout_streaming.dates.gregorian import DAY, HOUR, MINUTE, SECOND, WEEK, BadDate, months_between
from pigout_streaming.dates.moment_sql import is_ordinary, let, local_millis
from pigout_streaming.dates.periods import Period, period_of, plus
from pigout_streaming.dates.zones import Moment
from pigout_streaming.model.expressions import Literal
from pigout_streaming.model.types import Scalar

_LONG, _TEXT, _DATETIME = Scalar.LONG, Scalar.CHARARRAY, Scalar.DATETIME
_LOCAL = local_millis("{0}")
_SIGNS = {"AddDuration": 1, "SubtractDuration": -1}
# DuckDB's timestamps reach much further than these from any year of four digits.
_MOST_QUICK_MONTHS, _MOST_QUICK_DAYS = 12_000, 400_000
_FIXED_UNITS = {"W": WEEK, "D": DAY, "H": HOUR, "M": MINUTE, "S": SECOND}
_of_two = returning(_LONG, (_DATETIME, _DATETIME))


@cache
def _now() -> int:
    """A process binds one script, so this is one instant for all its tasks at every site."""
    return time.time_ns() // 1_000_000


def _current_time(name: str, arguments: Sequence[Value]) -> Value:
    fit(name, arguments, ())
    return called("ToDate", [Literal(str(_now()), _LONG)], _DATETIME)


def _field(sql: str) -> Function:
    return Function(returning(Scalar.INT, (_DATETIME,)), in_sql(sql))


def _calendar_field(function: str) -> Function:
    return _field(f"{function}({moment_sql.like_timestamp(_LOCAL)})")


def _clock_field(unit: int, larger_unit: int) -> Function:
    return _field(f"{moment_sql.floor_mod(_LOCAL, larger_unit)} // {unit}")


def _units_between(unit: int) -> Function:
    """Pig divides milliseconds, so a day that has 23 hours by the clocks is no whole day."""
    return Function(_of_two, in_sql(f"(({{0}}).millis - ({{1}}).millis) // {unit}"))


def _months_between_sql(months_each: int, invocation: Invocation) -> str:
    """Both are seen in the second one's zone."""
    (one, other), python = invocation.arguments, invocation.python
    regional = moment_sql.exactly_in(python, f"({one}).millis", f"({other}).zone")
    offset = f"CASE WHEN ({other}).zone IS NULL THEN ({other}).utc_offset ELSE ({regional}).utc_offset END"
    exact = python.call(months_between, [("ending", _LONG), ("start", _LONG)], _LONG)
    early, late = "epoch_ms(least(start, ending))", "epoch_ms(greatest(start, ending))"
    months = f"datediff('month', {early}, {late})"
    whole = f"sign(ending - start) * ({months} - ({early} + to_months({months}::INTEGER) > {late})::BIGINT)"
    either = f"CASE WHEN {is_ordinary('start')} AND {is_ordinary('ending')} THEN {whole} ELSE {exact} END"
    counted = let("start, ending", f"{local_millis(other)}, ({one}).millis + 1000 * {offset}", either)
    return f"CASE WHEN {one} IS NOT NULL AND {other} IS NOT NULL THEN {counted} // {months_each} END"


def _move(name: str, arguments: Sequence[Value]) -> Value:
    value, period = fit(name, arguments, (_DATETIME, _TEXT))
    check_constant(period, partial(period_of, sign=1))
    return called(name, [value, period], _DATETIME)


def _moved(fields: tuple[int, int, str | None], period: str, sign: int) -> Moment:
    try:
        return plus(Moment(*fields), period_of(period, sign))
    except BadDate as error:
        raise Failed(f"{'Add' if sign > 0 else 'Subtract'}Duration: {error}") from error


def _move_sql(invocation: Invocation) -> str:
    (value, period), sign = invocation.arguments, _SIGNS[invocation.call.function]
    arguments = [moment_sql.to_python(value), (period, _TEXT), (f"({sign})", Scalar.INT)]
    ways = [moment_sql.from_python(invocation.python, _moved, arguments)]
    constant = invocation.constant(1)
    if (
        quick := _plus_sql(invocation, period_of(constant, sign))
        if constant
        else _plus_computed_sql(value, period, sign)
    ):
        ways.insert(0, quick)
    return f"CASE WHEN {value} IS NOT NULL AND {period} IS NOT NULL THEN coalesce({', '.join(ways)}) END"


def _plus_computed_sql(value: str, period: str, sign: int) -> str:
    """For a period of one unit whose length is fixed, as from CONCAT('P', days, 'D'). Null for the other rows."""
    units = " ".join(f"WHEN '{letter}' THEN {unit}" for letter, unit in _FIXED_UNITS.items())
    millis = f"({sign}) * ltrim(left({period}, -1), 'PT')::BIGINT * CASE right({period}, 1) {units} END"
    is_plain = rf"regexp_full_match({period}, 'P-?\d{{1,9}}[WD]|PT-?\d{{1,9}}[HMS]')"
    moved = moment_sql.moment(f"({value}).millis + {millis}", f"({value}).utc_offset")
    return f"CASE WHEN ({value}).zone IS NULL AND {is_ordinary(f'({value}).millis')} AND {is_plain} THEN {moved} END"


def _plus_sql(invocation: Invocation, period: Period) -> str | None:
    """Null for the rows that are left to Python."""
    value, python = invocation.arguments[0], invocation.python
    months = [each for each in (12 * period.years, period.months) if each]
    days = 7 * period.weeks + period.days
    if sum(map(abs, months)) > _MOST_QUICK_MONTHS or abs(days) > _MOST_QUICK_DAYS:
        return None
    local = local_millis(value)
    if months:
        local = f"epoch_ms(epoch_ms({local}){''.join(f' + to_months({each})' for each in months)})"
    local += f" + ({days * DAY})"
    offset, region = f"({value}).utc_offset", f"({value}).zone"
    fixed = moment_sql.moment(f"{local} - 1000 * {offset} + ({period.millis})", offset)
    # In a region the clocks may change after any field, so only a period of one field is quick.
    regional = "NULL"
    if not any(period[:-1]):
        regional = moment_sql.in_region(python, f"(({value}).millis + ({period.millis}))", region, is_local=False)
    elif sum(map(bool, period)) == 1:
        regional = moment_sql.in_region(python, f"({local})", region, is_local=True)
    either = f"CASE WHEN {region} IS NULL THEN {fixed} ELSE {regional} END"
    return f"CASE WHEN {is_ordinary(f'({value}).millis')} THEN {either} END"


FUNCTIONS = {
    "AddDuration": Function(_move, _move_sql),
    "CurrentTime": Function(_current_time),
    "DaysBetween": _units_between(DAY),
    "GetDay": _calendar_field("day"),
    "GetHour": _clock_field(HOUR, DAY),
    "GetMilliSecond": _clock_field(1, SECOND),
    "GetMinute": _clock_field(MINUTE, HOUR),
    "GetMonth": _calendar_field("month"),
    "GetSecond": _clock_field(SECOND, MINUTE),
    "GetWeek": _calendar_field("week"),
    "GetWeekYear": _field(moment_sql.year(_LOCAL, "isoyear")),
    "GetYear": _field(moment_sql.year(_LOCAL)),
    "HoursBetween": _units_between(HOUR),
    "MilliSecondsBetween": _units_between(1),
    "MinutesBetween": _units_between(MINUTE),
    "MonthsBetween": Function(_of_two, partial(_months_between_sql, 1)),
    "SecondsBetween": _units_between(SECOND),
    "SubtractDuration": Function(_move, _move_sql),
    "ToMilliSeconds": Function(returning(_LONG, (_DATETIME,)), in_sql("({0}).millis")),
    "ToUnixTime": Function(returning(_LONG, (_DATETIME,)), in_sql("({0}).millis // 1000")),
    "WeeksBetween": _units_between(WEEK),
    "YearsBetween": Function(_of_two, partial(_months_between_sql, 12)),
}
