"""Time zones, and instants in them. The rules come from the `tzdata` package, never from the machine."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from pigout_streaming.dates.gregorian import CYCLE_DAYS, DAY, HOUR, MINUTE, SECOND, BadDate, midnight

Zone: TypeAlias = str | int
"""A region's name, or a fixed offset in seconds."""

OFFSET = r"[Zz]|[+-](?:[01]\d|2[0-3])(?::[0-5]\d(?::[0-5]\d(?:[.,]\d{1,3})?)?|[0-5]\d(?:[0-5]\d\d{0,3})?)?"
_UTC_NAMES = ("UTC", "UT", "GMT", "Z")
_EPOCH = datetime(1970, 1, 1)
_EARLIEST, _LATEST = midnight(2), midnight(9600)


class Moment(NamedTuple):
    """A datetime, with the fields that DuckDB holds."""

    millis: int
    utc_offset: int
    zone: str | None

    @property
    def local(self) -> int:
        return self.millis + SECOND * self.utc_offset

    @property
    def place(self) -> Zone:
        return self.zone or self.utc_offset


@lru_cache(maxsize=1024)
def zone_named(name: str) -> Zone:
    if name in _UTC_NAMES:
        return 0
    if found := re.fullmatch(f"(?:UTC|GMT|UT)?(?=[+-])({OFFSET})", name, re.ASCII):
        return int(offset_millis(found[1]) / SECOND)
    if name not in regions():
        raise BadDate(f"`{name}` is not a time zone; write one like Europe/Paris, +05:30 or UTC")
    return regions()[name]


def offset_millis(text: str) -> int:
    """Of text that matches `OFFSET`."""
    digits = re.sub(r"\D", "", text).ljust(9, "0")
    size = int(digits[:2]) * HOUR + int(digits[2:4]) * MINUTE + int(digits[4:])
    return -size if text[0] == "-" else size


def offset_text(seconds: int, separator: str = ":", with_seconds: bool = True) -> str:
    minutes, rest = divmod(abs(seconds), 60)
    text = f"{'-' if seconds < 0 else '+'}{minutes // 60:02d}{separator}{minutes % 60:02d}"
    return f"{text}{separator}{rest:02d}" if rest and with_seconds else text


@cache
def regions() -> dict[str, str]:
    """Each name of a region, with the name that it is known by: US/Eastern is America/New_York."""
    from importlib.resources import files

    lines = [line.split() for line in files("tzdata.zoneinfo").joinpath("tzdata.zi").read_text().splitlines()]
    names = {words[1]: words[1] for words in lines if words[:1] == ["Z"]}
    links = {words[2]: words[1] for words in lines if words[:1] == ["L"]}
    return names | links | {name: name for name in ("CET", "EET", "MET", "WET")}


@cache
def _rules(region: str) -> tzinfo:
    from importlib.resources import files
    from zoneinfo import ZoneInfo

    with files("tzdata.zoneinfo").joinpath(region).open("rb") as file:
        return ZoneInfo.from_file(file, region)


def _like(millis: int) -> datetime:
    """A time that Python can hold, at which every zone has the same offset."""
    if millis > _LATEST:
        millis = _LATEST - (_LATEST - millis) % (CYCLE_DAYS * DAY)
    return _EPOCH + timedelta(milliseconds=max(millis, _EARLIEST))


def in_region(millis: int, region: str) -> datetime:
    return _like(millis).replace(tzinfo=UTC).astimezone(_rules(region))


def _seconds(offset: timedelta | None) -> int:
    return int(offset.total_seconds()) if offset else 0


def at_instant(millis: int, zone: Zone) -> Moment:
    if isinstance(zone, int):
        return Moment(millis, zone, None)
    return Moment(millis, _seconds(in_region(millis, zone).utcoffset()), zone)


def at_local(local: int, zone: Zone) -> Moment:
    """A time that comes twice is the earlier. One that the clocks skip moves forward by as much as they do."""
    offset = zone if isinstance(zone, int) else _seconds(_rules(zone).utcoffset(_like(local)))
    return at_instant(local - SECOND * offset, zone)


@lru_cache(maxsize=1 << 16)
def steady_offset(region: str | None, day: int | None) -> int | None:
    """The region's offset on a day since 1970, local or in UTC; None if it changes about then."""
    if region is None or day is None:
        return None
    offsets = {at_instant((day + shift) * DAY, region).utc_offset for shift in (-1, 0, 1, 2)}
    return offsets.pop() if len(offsets) == 1 else None
