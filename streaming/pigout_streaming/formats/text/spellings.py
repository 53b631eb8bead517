"""Respells values as Pig reads them, by what the loader's options say of the file."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.text.grid import matching
from pigout_streaming.model.text_formats import DateSpelling, Dialect
from pigout_streaming.model.types import BIG_NUMBERS, NUMBERS, Scalar, Type

SPACE = r"[ \t]|\xc2\xa0|\xe2\x80\xaf|\xe3\x80\x80"
GROUP_MARK = r"(?:[ ']|\xc2\xa0|\xe2\x80[\x89\x99\xaf])"
CURRENCY = r"\$|\xc2[\xa3\xa5]|\xe2\x82[\xa0-\xbf]"
"""Patterns over UTF-8's bytes, with its no-break, thin and wide spaces."""

_MONTHS = (b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec")
_FILLER = re.compile(rb"st|nd|rd|th|of|(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_MOMENT = (
    r"^(?P<day>.+?)(?:[ T,]+(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" ?(?P<half>(?:[AaPp][Mm])?) ?(?P<zone>(?:Z|[-+]\d\d:?\d\d)?))?$"
)
_NULL = pa.scalar(None, pa.binary())


def respelled(values: pa.Array, type_: Type, dialect: Dialect, empty_is_null: bool) -> pa.Array:
    """A field with no type may be cast later, so its numbers and dates are respelled too."""
    if dialect.trim:
        values = pc.replace_substring_regex(values, f"^(?:{SPACE})+|(?:{SPACE})+$", "")
    if nulls := [word.encode() for word in dialect.nulls] + [b""] * (dialect.trim and empty_is_null):
        values = pc.if_else(pc.is_in(values, pa.array(nulls, pa.binary())), _NULL, values)
    if dialect.dates and (type_ is Scalar.DATETIME or (type_ is Scalar.BYTEARRAY and dialect.dates != "serial")):
        values = pc.coalesce(_as_iso(values, dialect.dates, type_ is Scalar.DATETIME), values)
    if dialect.decimal and type_ in (*NUMBERS, *BIG_NUMBERS, Scalar.BYTEARRAY):
        plain = _with_point(values if type_ is Scalar.BYTEARRAY else _bare_amounts(values), dialect.decimal)
        values = pc.coalesce(plain, values)
    return values


def _bare_amounts(values: pa.Array) -> pa.Array:
    """Without a currency's sign, and with a hyphen in front for any of a spreadsheet's ways to show a negative."""
    if len(values) == values.null_count or matching(values.drop_null(), r"-?[\d.,]*").all():
        return values
    bare = pc.replace_substring_regex(values, f"(?:{SPACE})*(?:{CURRENCY})(?:{SPACE})*", "")
    values = pc.if_else(pc.equal(bare, b""), values, bare)  # A sign alone must not pass for an empty field.
    return pc.replace_substring_regex(values, r"^ *(?:\((.+)\)|(.+)-|\xe2\x88\x92(.+)) *$", r"-\1\2\3")


def _with_point(values: pa.Array, decimal: str) -> pa.Array:
    """Null for a value that is no such number."""
    group = rf"(?:{GROUP_MARK}|\{'.' if decimal == ',' else ','})"
    # India's groups have two digits, but for the last.
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d\d\d)+|[1-9]\d?(?:{group}\d\d)+{group}\d\d\d"
    is_number = matching(values, rf" *[-+]?(?:{whole})(?:\{decimal}\d+)?(?:[eE][-+]?\d+)? *")
    plain = pc.replace_substring(pc.replace_substring_regex(values, group, ""), ",", ".")
    return pc.if_else(pa.array(is_number), plain, _NULL)


def _as_iso(values: pa.Array, spelling: DateSpelling, is_declared: bool) -> pa.Array:
    """Null for a value that is no such date."""
    if spelling == "serial":
        return _by_value(values, _from_serial)
    day, hour, rest, half, zone = pc.extract_regex(values, _MOMENT).flatten()
    days = _by_value(day, lambda text: iso_day(text, spelling) if is_declared or not text.isdigit() else None)
    hours = _by_value(pc.binary_join_element_wise(hour, half, b""), _iso_hour)
    return pc.binary_join_element_wise(days, hours, rest, zone, b"")


def _by_value(values: pa.Array, convert: Callable[[bytes], bytes | None]) -> pa.Array:
    """Calls Python once for each distinct value."""
    distinct = values.dictionary_encode()
    return pa.array(map(convert, distinct.dictionary.to_pylist()), pa.binary()).take(distinct.indices)


def iso_day(text: bytes, order: str) -> bytes | None:
    """A year of four digits and a month's name say for themselves where they are."""
    words = [word for word in re.findall(rb"\d+|[a-z]+", text.lower()) if not _FILLER.fullmatch(word)]
    if len(words) == 1 and len(words[0]) == 8:
        first, second = (4, 6) if order == "ymd" else (2, 4)
        words = [words[0][:first], words[0][first:second], words[0][second:]]
    if len(words) != 3:
        return None
    if len(words[0]) == 4 and words[0].isdigit():
        order = "ymd"
    elif words[0].isalpha():
        order = "mdy"
    elif words[1].isalpha() and (order == "mdy" or len(words[2]) == 4):
        order = "dmy"
    year, month, day = (words[order.index(part)] for part in "ymd")
    if len(year) not in (2, 4):
        return None
    try:
        # Two digits are 1930 to 2029, as in Excel.
        number = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 30 else 1900)
        found = date(number, _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found.isoformat().encode()


def _iso_hour(text: bytes) -> bytes | None:
    if not text:
        return b""
    if text.isdigit():
        return b"T%02d" % int(text)
    return b"T%02d" % (int(text[:-2]) % 12 + 12 * (text[-2] in b"Pp")) if int(text[:-2]) <= 12 else None


def _from_serial(text: bytes) -> bytes | None:
    """Spreadsheets count days from the end of 1899, and believe in a 29 February 1900."""
    if not re.fullmatch(rb"\d{1,6}([.,]\d+)?", text):
        return None
    days = float(text.replace(b",", b"."))
    return (datetime(1899, 12, 30) + timedelta(seconds=round((days + (days < 60)) * 86400))).isoformat().encode()
