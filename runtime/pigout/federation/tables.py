"""TOML tables whose errors point at the line that is wrong."""

import re
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from pigout.errors import suggestion
from pigout.source import Source, SourceError, Span

T = TypeVar("T")
KeyPath = tuple[str | int, ...]

_NAME = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_DOTTED = rf"{_NAME}(?:[ \t]*\.[ \t]*{_NAME})*"
_LINE = re.compile(
    rf"^[ \t]*(?:(?P<open>\[\[?)[ \t]*(?P<table>{_DOTTED})[ \t]*\]|(?P<key>{_DOTTED})[ \t]*=)", re.MULTILINE
)
_KINDS = {str: "text in quotes", int: "a whole number", bool: "true or false", list: "a list", dict: "a table"}


@dataclass(frozen=True)
class Table:
    source: Source
    path: KeyPath
    values: dict[str, Any]

    @classmethod
    def parse(cls, source: Source) -> "Table":
        try:
            return cls(source, (), tomllib.loads(source.text))
        except tomllib.TOMLDecodeError as error:
            message, _, place = str(error).rpartition(" (at ")
            start = len(source.text.rstrip())
            if match := re.fullmatch(r"line (\d+), column (\d+)\)", place):
                start = sum(map(len, source.text.splitlines(keepends=True)[: int(match[1]) - 1])) + int(match[2]) - 1
            hint = "; text goes in double quotes" if message == "Invalid value" else ""
            raise SourceError(f"this is not TOML: {message.lower()}{hint}", Span(source, start, start + 1)) from error

    def error(self, key: str | None, message: str) -> SourceError:
        spans = dict(_spans(self.source))
        path = self.path if key is None else (*self.path, key)
        nearest = (span for size in range(len(path), 0, -1) for at, span in spans.items() if at[:size] == path[:size])
        return SourceError(message, spans.get(path) or next(nearest, Span(self.source, 0, 1)))

    def allow(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise self.error(key, f"`{key}` is not a setting here{suggestion(key, keys, 'settings')}")

    def only_with(self, needed: str, *keys: str) -> None:
        for key in keys:
            if key in self.values and needed not in self.values:
                raise self.error(key, f"`{key}` means nothing without `{needed}`")

    def choice(self, key: str, choices: tuple[T, ...]) -> T | None:
        value = self.get(key, str)
        if value is not None and value not in choices:
            raise self.error(key, f"`{key}` cannot be `{value}`{suggestion(value, map(str, choices))}")
        return next((choice for choice in choices if choice == value), None)

    def get(self, key: str, kind: type[T]) -> T | None:
        value = self.values.get(key)
        if value is not None and type(value) is not kind:
            raise self.error(key, f"`{key}` must be {_KINDS[kind]}")
        return value

    def require(self, key: str, kind: type[T]) -> T:
        if (value := self.get(key, kind)) is None:
            raise self.error(None, f"this table needs `{key}`")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        values = self.get(key, list) or []
        if not all(isinstance(value, str) for value in values):
            raise self.error(key, f"`{key}` must be a list of texts in quotes")
        return tuple(values)

    def quantity(self, key: str, parse: Callable[[str], T]) -> T | None:
        if key not in self.values:
            return None
        try:
            return parse(str(self.values[key]))
        except ValueError as error:
            raise self.error(key, f"`{key}` cannot be `{self.values[key]}`: {error}") from error

    def table(self, key: str) -> "Table":
        return Table(self.source, (*self.path, key), self.get(key, dict) or {})

    def named_tables(self, key: str) -> dict[str, "Table"]:
        parent = self.table(key)
        for name, value in parent.values.items():
            if not isinstance(value, dict):
                raise parent.error(name, f"`{name}` must be inside a table like [{key}.NAME]")
        return {name: parent.table(name) for name in parent.values}

    def listed_tables(self, key: str) -> list["Table"]:
        values = self.values.get(key, [])
        if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
            raise self.error(key, f"each of `{key}` must begin with [[{key}]]")
        return [Table(self.source, (*self.path, key, index), value) for index, value in enumerate(values)]


def _spans(source: Source) -> Iterator[tuple[KeyPath, Span]]:
    """Where each table and key is written. tomllib keeps no positions."""
    table: KeyPath = ()
    counts: dict[KeyPath, int] = {}
    for match in _LINE.finditer(source.text):
        group = "table" if match["table"] else "key"
        names: KeyPath = tuple(name.strip("\"'") for name in re.findall(_NAME, match[group]))
        if match["open"] == "[[":
            counts[names] = counts.get(names, -1) + 1
            names = (*names, counts[names])
        if group == "table":
            table, names = names, ()
        yield (*table, *names), Span(source, *match.span(group))
