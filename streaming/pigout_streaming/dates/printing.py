"""Prints a datetime by a pattern, as Joda-Time does in English."""

from pigout_streaming.dates.fields import field_of
from pigout_streaming.dates.gregorian import DAY_NAMES, MONTH_NAMES
from pigout_streaming.dates.patterns import Part, parts_of
from pigout_streaming.dates.zone_names import zone_name
from pigout_streaming.dates.zones import Moment, offset_text


def render(moment: Moment, pattern: str) -> str:
    return "".join(each if isinstance(each, str) else _part(moment, each) for each in parts_of(pattern))


def _part(moment: Moment, part: Part) -> str:
    letter, count = part.letter, part.count
    if letter == "Z" and count < 3:
        return offset_text(moment.utc_offset, ":" * (count - 1), with_seconds=False)
    if letter == "Z":
        return moment.zone or (offset_text(moment.utc_offset) if moment.utc_offset else "UTC")
    if letter == "z":
        return zone_name(moment, in_full=count > 3)
    value = field_of("y" if letter == "Y" and count == 2 else letter, moment.local)
    match letter:
        case "G":
            return ("BC", "AD")[value]
        case "a":
            return ("AM", "PM")[value]
        case "E" | "M" if not part.is_numeric:
            name = (DAY_NAMES if letter == "E" else MONTH_NAMES)[value - 1]
            return name if count > 3 else name[:3]
        case "S":
            return f"{value:03d}".ljust(count, "0")[:count]
        case _ if part.is_short_year:
            return f"{abs(value) % 100:02d}"
    return f"{'-' if value < 0 else ''}{abs(value):0{count}d}"
