"""Pig's reading of tuples, bags and maps from text, in plain Python.

It is lenient: it skips whatever comes before the bracket or comma that it wants next, and ignores what is left over.
"""

import re
from collections.abc import Callable
from typing import Any

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.sql.parse_scalars import decode

ReadScalar = Callable[[bytes, Scalar], Any]

_PUNCTUATION = re.compile(rb"[][(){},]")
_STOPS = {marks: re.compile(b"[" + re.escape(marks) + b"]") for marks in (b"(}", b",}", b"{", b"[", b",", b")", b"#")}
_CLOSING = {b"(": b")", b"[": b"]", b"{": b"}"}


class _Malformed(Exception):
    """The whole value is null."""


def parse_nested(data: bytes, type_: Type, read_scalar: ReadScalar) -> Any:
    """A tuple, a list of tuples or a dict; None if the text is malformed."""
    try:
        return _Parser(data, read_scalar).value(type_)
    except _Malformed:
        return None


class _Parser:
    def __init__(self, data: bytes, read_scalar: ReadScalar) -> None:
        self._data = data
        self._read_scalar = read_scalar
        self._position = 0

    def value(self, type_: Type) -> Any:
        match type_:
            case TupleType():
                return self._tuple(type_)
            case BagType(item):
                return self._bag(item)
            case MapType(value):
                return self._map(value)
        return self._read_scalar(self._data, type_)

    def _bag(self, item_type: TupleType) -> list[tuple[Any, ...]]:
        self._until(b"{")
        items = []
        while True:
            if (item := self._tuple(item_type)) is not None:
                items.append(item)
            self._until(b",}")
            if self._passed(b"}"):
                return items

    def _tuple(self, type_: TupleType) -> tuple[Any, ...] | None:
        self._until(b"(}")
        if self._passed(b"}"):
            self._position -= 1
            return None
        values: list[Any] = []
        if type_.fields is None:
            while not self._passed(b")"):
                values.append(self._balanced(b")"))
            return tuple(values)
        for number, field in enumerate(type_.fields, 1):
            # The last field takes everything up to the bracket, commas included.
            end = b")" if number == len(type_.fields) else b","
            if isinstance(field.type, Scalar):
                values.append(self._read_scalar(self._until(end), field.type))
            else:
                values.append(self.value(field.type))
                self._until(end)
        return tuple(values)

    def _map(self, value_type: Type) -> dict[str, Any]:
        self._until(b"[")
        entries: dict[str, Any] = {}
        if self._data.startswith(b"]", self._position):
            self._position += 1
            return entries
        while not self._passed(b"]"):
            if not (key := self._until(b"#")):
                raise _Malformed
            text = self._balanced(b"]")
            entries[decode(key)] = _Parser(text, self._read_scalar).value(value_type) if text else None
        return entries

    def _until(self, marks: bytes) -> bytes:
        """The text before the next of these bytes, which is passed too."""
        found = _STOPS[marks].search(self._data, self._position)
        if found is None:
            raise _Malformed
        start, self._position = self._position, found.end()
        return self._data[start : found.start()]

    def _balanced(self, end: bytes) -> bytes:
        """The text before the next comma or `end` that is outside all brackets."""
        awaited: list[bytes] = []
        for found in _PUNCTUATION.finditer(self._data, self._position):
            mark = found[0]
            if mark in _CLOSING:
                awaited.append(_CLOSING[mark])
            elif not awaited:
                if mark not in (b",", end):
                    break
                start, self._position = self._position, found.end()
                return self._data[start : found.start()]
            elif mark == awaited[-1]:
                awaited.pop()
            elif mark != b"," and end == b")":
                break  # Only a map's value may hold a stray closing bracket.
        raise _Malformed

    def _passed(self, mark: bytes) -> bool:
        return self._data.endswith(mark, 0, self._position)
