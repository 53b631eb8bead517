"""SQL that makes datetimes and takes them apart. Arguments are SQL that is cheap to repeat, but for `let`'s."""

from collections.abc import Callable, Sequence
from typing import Any

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.dates.gregorian import CYCLE_DAYS, DAY, midnight
from pigout_streaming.dates.zones import Zone, at_instant, steady_offset
from pigout_streaming.model.types import Scalar, Type, tuple_of
from pigout_streaming.sql.literals import text_literal

MOMENT = tuple_of(Scalar.LONG, Scalar.INT, Scalar.CHARARRAY)
"""How a `Moment` passes to and from Python, whose own datetime ends at the year 9999."""


def let(name: str, value: str, body: str) -> str:
    return f"invoke(lambda {name}: {body}, {value})"


def moment(millis: str, offset: str, zone: str = "NULL") -> str:
    return f"struct_pack(millis := ({millis})::BIGINT, utc_offset := ({offset})::INTEGER, zone := ({zone})::VARCHAR)"


def local_millis(value: str) -> str:
    return f"(({value}).millis + 1000 * ({value}).utc_offset)"


def is_ordinary(millis: str) -> str:
    """Whether the year has four digits."""
    return f"({millis} BETWEEN {midnight(1)} AND {midnight(10_000) - 1})"


def floor_mod(number: str, divisor: int) -> str:
    return f"(({number} % {divisor} + {divisor}) % {divisor})"


def like_timestamp(millis: str) -> str:
    """A TIMESTAMP with the same month, week, day and time, however far the year is."""
    return f"epoch_ms({millis} % {CYCLE_DAYS * DAY})"


def year(millis: str, function: str = "year") -> str:
    return f"({function}({like_timestamp(millis)}) + 400 * ({millis} // {CYCLE_DAYS * DAY}))"


def to_python(value: str) -> tuple[str, Type]:
    """A datetime that is not null, as an argument that Python sees as the fields of a `Moment`."""
    return f"struct_pack(f0 := ({value}).millis, f1 := ({value}).utc_offset, f2 := ({value}).zone)", MOMENT


def from_python(python: PythonCalls, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]]) -> str:
    """The datetime of the `Moment` that `function` gives."""
    made = f"CASE WHEN made IS NOT NULL THEN {moment('made.f0', 'made.f1', 'made.f2')} END"
    return let("made", python.call(function, arguments, MOMENT), made)


def exactly_at(python: PythonCalls, millis: str, zone: Zone) -> str:
    if isinstance(zone, int):
        return f"CASE WHEN {millis} IS NOT NULL THEN {moment(millis, str(zone))} END"
    return f"CASE WHEN {millis} IS NOT NULL THEN {exactly_in(python, millis, text_literal(zone))} END"


def exactly_in(python: PythonCalls, millis: str, region: str) -> str:
    """Neither argument is null."""
    rest = from_python(python, at_instant, [(millis, Scalar.LONG), (region, Scalar.CHARARRAY)])
    return f"coalesce({in_region(python, millis, region, is_local=False)}, {rest})"


def at_local(python: PythonCalls, local: str, zone: Zone) -> str:
    """Null on the days about a change of a region's offset, which are left to Python."""
    if isinstance(zone, int):
        return f"CASE WHEN {local} IS NOT NULL THEN {moment(f'{local} - ({1000 * zone})', str(zone))} END"
    return in_region(python, local, text_literal(zone), is_local=True)


def in_region(python: PythonCalls, millis: str, region: str, is_local: bool) -> str:
    day = f"({millis} // {DAY} - ({millis} % {DAY} < 0)::BIGINT)"
    offset = python.call(steady_offset, [(region, Scalar.CHARARRAY), (day, Scalar.LONG)], Scalar.INT)
    made = moment(f"{millis} - 1000 * steady" if is_local else millis, "steady", region)
    return let("steady", offset, f"CASE WHEN steady IS NOT NULL THEN {made} END")


def offset_text(seconds: str, separator: str = ":") -> str:
    """As hours and minutes."""
    parts = f"CASE WHEN {seconds} < 0 THEN '-' ELSE '+' END, abs({seconds}) // 3600, abs({seconds}) // 60 % 60"
    return f"printf('%s%02d{separator}%02d', {parts})"


def offset_seconds(text: str) -> str:
    """Of text that ends like +05:30."""
    hours, minutes = f"substring({text}, -5, 2)::INTEGER", f"right({text}, 2)::INTEGER"
    return f"(({hours} * 3600 + {minutes} * 60) * CASE WHEN substring({text}, -6, 1) = '-' THEN -1 ELSE 1 END)"
