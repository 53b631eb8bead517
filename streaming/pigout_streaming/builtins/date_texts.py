"""ToDate and ToString."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Failed, Function, Invocation
from pigout_streaming.builtins.signatures import Signature, called, cast, fit
from pigout_streaming.dates import iso, moment_sql, parsing, printing, text
from pigout_streaming.dates.gregorian import BadDate
from pigout_streaming.dates.pattern_sql import parse_sql, print_sql
from pigout_streaming.dates.patterns import parts_of
from pigout_streaming.dates.zones import Moment, Zone, at_instant, zone_named
from pigout_streaming.model.expressions import Expr, Literal
from pigout_streaming.model.types import Scalar

_TEXT, _DATETIME = Scalar.CHARARRAY, Scalar.DATETIME


def check_constant(argument: Expr, read: Callable[[str], object]) -> None:
    """Refuses a pattern, period or zone that would fail for every row."""
    if isinstance(argument, Literal) and argument.text is not None:
        try:
            read(argument.text)
        except BadDate as error:
            raise BadCall(str(error)) from error


def _to_date(*signatures: Signature) -> Function:
    def bind(name: str, arguments: Sequence[Value]) -> Value:
        if [each.type for each in arguments] == [Scalar.BYTEARRAY] and (Scalar.LONG,) in signatures:
            raise BadCall(f"{name} of a bytearray could mean two things; cast it to chararray, or to long milliseconds")
        given = fit(name, arguments, *signatures)
        for pattern in given[1:2]:
            check_constant(pattern, parsing.check_readable)
        for zone in given[2:]:
            check_constant(zone, zone_named)
        return called("ToDate", given, _DATETIME)

    return Function(bind, _to_date_sql)


def _to_date_sql(invocation: Invocation) -> str:
    python, (source, *others) = invocation.python, invocation.arguments
    if invocation.call.arguments[0].type == Scalar.LONG:
        return text.of_millis_sql(python, source)
    zone = text.default_zone(python)
    ways = [moment_sql.from_python(python, _Reader(zone), [(each, _TEXT) for each in invocation.arguments])]
    if not others:
        ways.insert(0, text.everyday_sql(python, source, zone))
    elif None not in (constants := [invocation.constant(index + 1) for index in range(len(others))]):
        pattern, *named = filter(None, constants)
        if quick := parse_sql(python, source, pattern, zone_named(named[0]) if named else zone):
            ways.insert(0, quick)
    return f"CASE WHEN {source} IS NOT NULL THEN coalesce({', '.join(ways)}) END"


@dataclass(frozen=True)
class _Reader:
    default_zone: Zone

    def __call__(self, source: str, *others: str | None) -> Moment | None:
        try:
            match others:
                case []:
                    return iso.read(source, self.default_zone)
                case [str(pattern)]:
                    return parsing.parse(source, pattern, self.default_zone)
                case [str(pattern), zone]:
                    place = self.default_zone if zone is None else zone_named(zone)
                    return at_instant(parsing.parse(source, pattern, place).millis, place)
        except BadDate as error:
            how = f" as `{others[0]}`" if others else ""
            raise Failed(f"ToDate cannot read `{source[:100]}`{how}: {error}. FILTER such rows out first") from error
        return None


def _to_string(name: str, arguments: Sequence[Value]) -> Value:
    value, *pattern = fit(name, arguments, (_DATETIME,), (_DATETIME, _TEXT))
    if not pattern:
        return Value(cast(value, _TEXT), _TEXT)
    check_constant(pattern[0], parts_of)
    return called(name, [value, *pattern], _TEXT)


def _printed(fields: tuple[int, int, str | None], pattern: str) -> str:
    try:
        return printing.render(Moment(*fields), pattern)
    except BadDate as error:
        raise Failed(f"ToString: {error}") from error


def _to_string_sql(invocation: Invocation) -> str:
    value, pattern = invocation.arguments
    exact = invocation.python.call(_printed, [moment_sql.to_python(value), (pattern, _TEXT)], _TEXT)
    constant = invocation.constant(1)
    quick = constant and print_sql(value, constant)
    ordinary = f"WHEN {moment_sql.is_ordinary(moment_sql.local_millis(value))} THEN {quick} " if quick else ""
    return f"CASE {ordinary}WHEN {value} IS NOT NULL AND {pattern} IS NOT NULL THEN {exact} END"


FUNCTIONS = {
    "ToDate": _to_date((_TEXT,), (Scalar.LONG,), (_TEXT, _TEXT), (_TEXT, _TEXT, _TEXT)),
    "ToDateISO": _to_date((_TEXT,)),
    "ToDate2ARGS": _to_date((_TEXT, _TEXT)),
    "ToDate3ARGS": _to_date((_TEXT, _TEXT, _TEXT)),
    "ToString": Function(_to_string, _to_string_sql),
}
