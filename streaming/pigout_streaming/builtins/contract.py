"""What the binder and the SQL compiler exchange with the built-in functions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from pigout_streaming.model.expressions import Expr
from pigout_streaming.model.types import Type


@dataclass(frozen=True)
class Value:
    """An expression as a script knows it."""

    expr: Expr
    type: Type
    """Alike to `expr.type`, with the names of its fields."""
    name: str | None = None


class BadCall(Exception):
    """The arguments do not fit the function. The message says what would."""


class PythonCalls(Protocol):
    """Lets SQL call Python, for what DuckDB cannot compute as Pig does."""

    def call(self, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]], result: Type) -> str:
        """SQL that applies `function` to each row's arguments, which are given as SQL with their types.

        Values are None, bool, int, float, str, bytes, a tuple, a list of tuples for a bag, or a dict.
        """
        ...

    def warn(self, message: str) -> None:
        """Counts one occurrence of a warning. For `function` to call."""
        ...
