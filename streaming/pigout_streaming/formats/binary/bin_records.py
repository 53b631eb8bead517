"""BinStorage's records: a mark of three bytes, then a tuple in which each value follows a byte that says its type."""

import struct
from decimal import Decimal, InvalidOperation
from typing import Any

from pigout_streaming.formats.binary.damage import Damaged
from pigout_streaming.formats.binary.dynamic import BigInteger, Float, Long
from pigout_streaming.model.types import Scalar
from pigout_streaming.values import Instant

NULL, BOOLEAN, BYTE, INT, LONG, FLOAT, DOUBLE, DATETIME = 1, 5, 6, 10, 15, 20, 25, 30
BYTEARRAY, CHARARRAY, LONG_CHARARRAY, BIGINTEGER, BIGDECIMAL = 50, 55, 60, 65, 70
MAP, TUPLE, BAG = 100, 110, 120
NUMBERS = {
    Scalar.BOOLEAN: (BOOLEAN, "u1"),
    Scalar.INT: (INT, ">i4"),
    Scalar.LONG: (LONG, ">i8"),
    Scalar.FLOAT: (FLOAT, ">f4"),
    Scalar.DOUBLE: (DOUBLE, ">f8"),
}
"""With NumPy's name for the layout of each."""
MARK = b"\x01\x02\x03"
RECORD_START = MARK + bytes([TUPLE])

_int, _long, _float, _double, _size, _instant = (
    struct.Struct(f">{code}").unpack_from for code in ("i", "q", "f", "d", "I", "qh")
)


class Unfinished(Exception):
    """The bytes at hand end within a record, which reaches at least to `needed`."""

    def __init__(self, needed: int) -> None:
        super().__init__(needed)
        self.needed = needed


def record_at(data: bytes, at: int) -> tuple[tuple[Any, ...], int]:
    """A record, and where it ends. Raises Unfinished or Damaged."""
    if not data.startswith(RECORD_START, at):
        if RECORD_START.startswith(data[at : at + 4]):
            raise Unfinished(at + 4)
        raise Damaged("a record does not start where the last one ends")
    try:
        values, end = _values(data, at + 8, _size(data, at + 4)[0])
    except (IndexError, struct.error):
        raise Unfinished(len(data) + 1) from None
    except (RecursionError, InvalidOperation):
        raise Damaged("a value makes no sense") from None
    return tuple(values), end


def _values(data: bytes, at: int, count: int) -> tuple[list[Any], int]:
    """One loop for all types, since a call for each value would double the time."""
    values: list[Any] = []
    add = values.append
    for _ in range(count):
        tag = data[at]
        at += 1
        if tag == CHARARRAY:
            end = at + 2 + (data[at] << 8 | data[at + 1])
            add(data[at + 2 : end].decode(errors="replace"))
            at = end
        elif tag == INT:
            add(_int(data, at)[0])
            at += 4
        elif tag == NULL:
            add(None)
        elif tag == LONG:
            add(Long(_long(data, at)[0]))
            at += 8
        elif tag == DOUBLE:
            add(_double(data, at)[0])
            at += 8
        elif tag == TUPLE:
            members, at = _values(data, at + 4, _size(data, at)[0])
            add(tuple(members))
        elif tag in (BYTEARRAY, LONG_CHARARRAY, BIGINTEGER, BIGDECIMAL):
            end = at + 4 + _size(data, at)[0]
            if end > len(data):
                raise Unfinished(end)
            add(data[at + 4 : end] if tag == BYTEARRAY else _from_bytes(tag, data[at + 4 : end]))
            at = end
        elif tag == BAG:
            members, at = _values(data, at + 8, _long(data, at)[0])
            add(members)
        elif tag == MAP:
            members, at = _values(data, at + 4, 2 * _size(data, at)[0])
            add(dict(zip(map(str, members[::2]), members[1::2], strict=True)))
        elif tag == FLOAT:
            add(Float(_float(data, at)[0]))
            at += 4
        elif tag in (BOOLEAN, BYTE):
            add(data[at] != 0 if tag == BOOLEAN else (data[at] ^ 128) - 128)
            at += 1
        elif tag == DATETIME:
            millis, minutes = _instant(data, at)
            add(Instant(millis, minutes * 60))
            at += 10
        else:
            raise Damaged(f"a value has the unknown type {tag}")
    if at > len(data):
        raise Unfinished(at)
    return values, at


def _from_bytes(tag: int, data: bytes) -> BigInteger | Decimal | str:
    if tag == BIGINTEGER:
        return BigInteger(int.from_bytes(data, signed=True))
    text = data.decode(errors="replace")
    return Decimal(text) if tag == BIGDECIMAL else text
