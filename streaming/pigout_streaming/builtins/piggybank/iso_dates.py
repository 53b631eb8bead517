"""Piggybank's functions on dates, which it holds as ISO 8601 text."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from pigout_streaming.builtins import date_numbers
from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.date_texts import check_constant
from pigout_streaming.builtins.function import Binder, Function, Invocation, Writer
from pigout_streaming.builtins.signatures import called, cast, fit
from pigout_streaming.dates import moment_sql, parsing, text
from pigout_streaming.dates.fields import start_of
from pigout_streaming.dates.gregorian import BadDate
from pigout_streaming.dates.pattern_sql import parse_sql
from pigout_streaming.dates.patterns import Part, parts_of
from pigout_streaming.dates.zones import Moment, Zone, at_instant, at_local, zone_named
from pigout_streaming.model.expressions import Call, Expr, Literal
from pigout_streaming.model.types import Scalar

_TEXT, _LONG, _DATETIME = Scalar.CHARARRAY, Scalar.LONG, Scalar.DATETIME
_START = "start of a unit of time"
_READ = "datetime by a pattern, or null"
"""Takes the text, the pattern, and the result's zone. With none, the result keeps the text's offset."""
_LETTERS = {"Year": "y", "Month": "M", "Week": "w", "Day": "d", "Hour": "H", "Minute": "m", "Second": "s"}
_LOG_SETTINGS = ("dd/MMM/yyyy:HH:mm:ss Z", "yyyy-MM-dd", "GMT")
_LETTERS_AS_IN_JODA = "GyMdDEaHkKhmsz"


def _date(value: Expr) -> Expr:
    return Call("ToDate", (value,), _DATETIME)


def _millis(iso: Expr) -> Expr:
    return Call("ToMilliSeconds", (_date(iso),), _LONG)


def _as_iso(value: Expr) -> Value:
    return Value(cast(value, _TEXT), _TEXT)


def _to_unix(name: str, arguments: Sequence[Value]) -> Value:
    return Value(_millis(*fit(name, arguments, (_TEXT,))), _LONG)


def _from_unix(name: str, arguments: Sequence[Value]) -> Value:
    return _as_iso(_date(*fit(name, arguments, (_LONG,))))


def _between(function: str, name: str, arguments: Sequence[Value]) -> Value:
    """Both dates are first moved to the default zone."""
    dates = [Value(_date(_millis(each)), _DATETIME) for each in fit(name, arguments, (_TEXT, _TEXT))]
    return date_numbers.FUNCTIONS[function].bind(function, dates)


def _truncate(unit: str, name: str, arguments: Sequence[Value]) -> Value:
    return _as_iso(Call(_START, (_date(*fit(name, arguments, (_TEXT,))), Literal(unit, _TEXT)), _DATETIME))


def _start(fields: tuple[int, int, str | None], unit: str) -> Moment:
    moment = Moment(*fields)
    return at_local(start_of(_LETTERS[unit], moment.local), moment.place)


def _start_sql(invocation: Invocation) -> str:
    value, unit = invocation.arguments
    local, offset = moment_sql.local_millis(value), f"({value}).utc_offset"
    quick = moment_sql.moment(f"epoch_ms(date_trunc({unit}, epoch_ms({local}))) - 1000 * {offset}", offset)
    exact = moment_sql.from_python(invocation.python, _start, [moment_sql.to_python(value), (unit, _TEXT)])
    is_quick = f"({value}).zone IS NULL AND {moment_sql.is_ordinary(local)}"
    return f"CASE WHEN {is_quick} THEN {quick} WHEN {value} IS NOT NULL THEN {exact} END"


def _from_format(name: str, arguments: Sequence[Value]) -> Value:
    source, pattern = fit(name, arguments, (_TEXT, _TEXT))
    check_constant(pattern, parsing.check_readable)
    return _as_iso(Call(_READ, (source, pattern), _DATETIME))


def _days_apart(name: str, arguments: Sequence[Value]) -> Value:
    settings = Literal("yyyyMMdd", _TEXT), Literal("UTC", _TEXT)
    dates = [Call(_READ, (each, *settings), _DATETIME) for each in fit(name, arguments, (_TEXT, _TEXT))]
    return Value(cast(called("DaysBetween", dates, _LONG).expr, Scalar.INT), Scalar.INT)


def _extract_date(settings: Sequence[str], name: str, arguments: Sequence[Value]) -> Value:
    incoming, outgoing, zone = (Literal(each, _TEXT) for each in settings)
    for pattern in incoming, outgoing:
        check_constant(pattern, _check_simple_format)
    check_constant(incoming, parsing.check_readable)
    check_constant(zone, zone_named)
    read = Call(_READ, (*fit(name, arguments, (_TEXT,)), incoming, zone), _DATETIME)
    return called("ToString", [read, outgoing], _TEXT)


def _configure_extractor(settings: Settings) -> Binder:
    given = settings.values if len(settings.values) > 1 else (_LOG_SETTINGS[0], *settings.values)
    return partial(_extract_date, (*given, _LOG_SETTINGS[2])[:3])


def _check_simple_format(pattern: str) -> None:
    for part in parts_of(pattern):
        spelled = part.letter * part.count if isinstance(part, Part) else ""
        if spelled[:1] not in _LETTERS_AS_IN_JODA and spelled not in ("Z", "SSS"):
            raise BadCall(f"`{spelled}` in DateExtractor's format is not supported; use ToDate and ToString")


@dataclass(frozen=True)
class _Reader:
    zone: Zone
    keeps_offset: bool

    def __call__(self, source: str, pattern: str) -> Moment | None:
        try:
            moment = parsing.parse(source, pattern, self.zone, self.keeps_offset)
        except BadDate:
            return None
        return moment if self.keeps_offset else at_instant(moment.millis, self.zone)


def _read_sql(invocation: Invocation) -> str:
    python, (source, pattern, *named) = invocation.python, invocation.arguments
    zone = zone_named(invocation.constant(2) or "") if named else text.default_zone(python)
    ways = [moment_sql.from_python(python, _Reader(zone, not named), [(source, _TEXT), (pattern, _TEXT)])]
    constant = invocation.constant(1)
    if constant and (named or "Z" not in constant) and (quick := parse_sql(python, source, constant, zone)):
        ways.insert(0, quick)
    return f"CASE WHEN {source} IS NOT NULL AND {pattern} IS NOT NULL THEN coalesce({', '.join(ways)}) END"


FUNCTIONS = {
    **{f"datetime.truncate.ISOTo{unit}": Function(partial(_truncate, unit)) for unit in _LETTERS},
    **{
        f"datetime.diff.ISO{unit}sBetween": Function(partial(_between, f"{unit}sBetween"))
        for unit in _LETTERS
        if unit != "Week"
    },
    "datetime.DiffDate": Function(_days_apart),
    "datetime.convert.CustomFormatToISO": Function(_from_format),
    "datetime.convert.ISOToUnix": Function(_to_unix),
    "datetime.convert.UnixToISO": Function(_from_unix),
    "util.apachelogparser.DateExtractor": Function(partial(_extract_date, _LOG_SETTINGS), None, _configure_extractor),
}
WRITERS: dict[str, Writer] = {_READ: _read_sql, _START: _start_sql}
