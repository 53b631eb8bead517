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


@dataclass(frozen=True)
class Settings:
    """What a DEFINE gives a function."""

    values: tuple[str, ...]
    read: Callable[[str], bytes]
    """The content of the file, or of the folder's parts, at a path as a script writes it. Raises BadCall.

    It is empty while the script is only being checked, if an earlier STORE is to make the file.
    """


class BadCall(Exception):
    """The arguments do not fit the function. The message says what would."""


class PythonCalls(Protocol):
    """Lets SQL call Python, for what DuckDB cannot compute as Pig does."""

    time_zone: str
    """The zone of a datetime that is made without one."""

    def call(self, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]], result: Type) -> str:
        """SQL that applies `function` to each row's arguments, which are given as SQL with their types.

        Values are None, bool, int, float, str, bytes, a tuple, a list of tuples for a bag, or a dict.
        """
        ...

    def call_on_batches(self, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]], result: Type) -> str:
        """Like `call`, but `function` takes an Arrow column for each of one or more arguments, and gives one."""
        ...

    def warn(self, message: str) -> None:
        """Counts one occurrence of a warning. For `function` to call."""
        ...
