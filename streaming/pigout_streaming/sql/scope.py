"""Names for intermediate values, so that SQL which uses a value twice spells and computes it once."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import count

from pigout_streaming.builtins.contract import PythonCalls

# It matches quoted text too, so that a name is never found inside it.
_NAME = re.compile(r"'[^']*'|\bv\d+\b")
# DuckDB's planning time doubles with each lambda that is inside another.
_MOST_NESTED_LAYERS = 4
_REFERENCE = re.compile(r"\(*\w+(\)\.f\d+)*")


class Scope:
    """Values that are computed for the same rows: all of a SELECT's, those of a branch, or the items of a list.

    They are kept in layers, each of which reads only the layers before it.
    """

    def __init__(self, python: PythonCalls, parent: Scope | None = None) -> None:
        self.python = python
        self._parent = parent
        self._numbers: Iterator[int] = parent._numbers if parent else count()
        self._layers: list[dict[str, str]] = []
        self._depths: dict[str, int] = {}
        self._names: dict[Hashable, str] = {}

    def find(self, key: Hashable) -> str | None:
        """The name of the value that was bound under `key`, here or further out."""
        return self._names.get(key) or (self._parent.find(key) if self._parent else None)

    def bind(self, sql: str, key: Hashable = None) -> str:
        """SQL for the same value that is cheap to repeat. Values with one key, by default their SQL, share a name."""
        if _REFERENCE.fullmatch(sql):
            return sql
        key = sql if key is None else key
        if known := self.find(key):
            return known
        depth = max((self._depths.get(name, -1) for name in _NAME.findall(sql)), default=-1) + 1
        if depth == len(self._layers):
            self._layers.append({})
        name = self._names[key] = self._new_name()
        self._depths[name] = depth
        self._layers[depth][name] = sql
        return name

    def branch(self, build: Callable[[Scope], str]) -> str:
        """SQL for one arm of a CASE. What it binds is computed only for the rows that take the arm."""
        inner = Scope(self.python, self)
        sql = build(inner)
        if len(inner._layers) > _MOST_NESTED_LAYERS:
            return inner._in_sequence(sql)
        for layer in reversed(inner._layers):
            sql = f"invoke(lambda {', '.join(layer)}: {sql}, {', '.join(layer.values())})"
        return sql

    def function(self, build: Callable[[Scope, str], str]) -> str:
        """A lambda of one parameter."""
        item = self._new_name()
        return f"lambda {item}: {self.branch(lambda inner: build(inner, item))}"

    def indexed_function(self, build: Callable[[Scope, str, str], str]) -> str:
        """A lambda of a list's item and its position, counted from 1."""
        item, position = self._new_name(), self._new_name()
        return f"lambda {item}, {position}: {self.branch(lambda inner: build(inner, item, position))}"

    def each(self, items: str, build: Callable[[Scope, str], str]) -> str:
        """A list of what `build` makes of each item."""
        return f"list_transform({items}, {self.function(build)})"

    def select(self, values: Sequence[str], source: str) -> str:
        for layer in self._layers:
            source = f"(SELECT *, {', '.join(f'{sql} AS {name}' for name, sql in layer.items())} FROM {source})"
        return f"SELECT {', '.join(f'{sql} AS c{index}' for index, sql in enumerate(values))} FROM {source}"

    def _in_sequence(self, sql: str) -> str:
        """Lambdas that follow one another, each of which adds a layer to a struct of the values so far."""
        values = self._new_name()

        def from_struct(text: str) -> str:
            return _NAME.sub(lambda name: f"({values}).{name[0]}" if name[0] in self._depths else name[0], text)

        first, *later = (
            ", ".join(f"{name} := {from_struct(value)}" for name, value in layer.items()) for layer in self._layers
        )
        struct = f"struct_pack({first})"
        for fields in later:
            struct = f"invoke(lambda {values}: struct_insert({values}, {fields}), {struct})"
        return f"invoke(lambda {values}: {from_struct(sql)}, {struct})"

    def _new_name(self) -> str:
        return f"v{next(self._numbers)}"
