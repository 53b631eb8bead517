"""SQL for the casts between datetimes and text. DuckDB does the everyday forms, and Python the rest."""

from collections.abc import Callable
from dataclasses import dataclass

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.dates import iso, moment_sql
from pigout_streaming.dates.gregorian import BadDate
from pigout_streaming.dates.moment_sql import let
from pigout_streaming.dates.zones import Moment, Zone, zone_named
from pigout_streaming.model.types import Scalar

_YEAR = r"(?:[1-9]\d{3}|000[1-9])"
_LEAP_YEAR = r"(?:[1-9]\d(?:0[48]|[2468][048]|[13579][26])|2000)"
_MONTH_AND_DAY = r"(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
_DATE = f"(?:{_YEAR}-{_MONTH_AND_DAY}|{_LEAP_YEAR}-02-29)"
_CLOCK = r"(?:[01]\d|2[0-3]):[0-5]\d"
_TIME = rf"[T ]{_CLOCK}(?::[0-5]\d(?:\.\d{{1,9}})?)?"


def default_zone(python: PythonCalls) -> Zone:
    return zone_named(python.time_zone)


def of_millis_sql(python: PythonCalls, millis: str) -> str:
    """The datetime, in the default zone, of a BIGINT that is cheap to repeat."""
    return moment_sql.exactly_at(python, millis, default_zone(python))


def read_sql(python: PythonCalls, text_sql: str) -> str:
    """The datetime in a VARCHAR that is cheap to repeat; null, with a warning, if there is none."""
    zone = default_zone(python)
    rest = moment_sql.from_python(python, _Reader(zone, python.warn), [(text_sql, Scalar.CHARARRAY)])
    return f"CASE WHEN {text_sql} IS NOT NULL THEN coalesce({everyday_sql(python, text_sql, zone)}, {rest}) END"


def everyday_sql(python: PythonCalls, text: str, zone: Zone) -> str:
    """Null for any text but a valid date in one of the usual forms."""
    # The cast ignores an offset.
    local = f"epoch_ms(date_trunc('millisecond', CAST({text} AS TIMESTAMP)))"

    def like(pattern: str) -> str:
        return f"regexp_full_match({text}, '{pattern}')"

    unshifted = let("wall", local, moment_sql.at_local(python, "wall", zone))
    shifted = moment_sql.moment(f"{local} - 1000 * shift", "shift")
    return (
        f"CASE WHEN ends_with({text}, 'Z') THEN"
        f" CASE WHEN {like(f'{_DATE}{_TIME}Z')} THEN {moment_sql.moment(local, '0')} END"
        f" WHEN {like(f'{_DATE}(?:{_TIME})?')} THEN {unshifted}"
        f" WHEN {like(f'{_DATE}{_TIME}[+-]{_CLOCK}')} THEN {let('shift', moment_sql.offset_seconds(text), shifted)} END"
    )


def render_sql(value_sql: str) -> str:
    """A datetime that is cheap to repeat, as Pig prints it."""
    local, offset = moment_sql.local_millis(value_sql), f"({value_sql}).utc_offset"
    like = moment_sql.like_timestamp(local)
    year = moment_sql.year(local)
    far = f"printf(CASE WHEN {year} < 0 THEN '%05d' ELSE '%04d' END, {year}) || strftime({like}, '-%m-%dT%H:%M:%S.%g')"
    seconds = f"CASE WHEN {offset} % 60 = 0 THEN '' ELSE printf(':%02d', abs({offset}) % 60) END"
    return (
        f"(CASE WHEN {moment_sql.is_ordinary(local)} THEN strftime(epoch_ms({local}), '%Y-%m-%dT%H:%M:%S.%g')"
        f" ELSE {far} END || CASE WHEN {offset} = 0 THEN 'Z' ELSE {moment_sql.offset_text(offset)} || {seconds} END)"
    )


@dataclass(frozen=True)
class _Reader:
    zone: Zone
    warn: Callable[[str], None]

    def __call__(self, text: str) -> Moment | None:
        if len(text) > 4 and text.isascii() and text.isdigit():
            self.warn("a datetime of digits alone is read as a year, as in Pig; use ToDate with a pattern or a long")
        try:
            return iso.read(text, self.zone)
        except BadDate:
            if text:
                self.warn("a value that is not a datetime was read as null")
            return None
