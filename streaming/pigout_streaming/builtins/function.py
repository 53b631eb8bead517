"""What a built-in function is made of: a way to bind a call, and a way to write the bound call as SQL."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from pigout_streaming.builtins.contract import BadCall, PythonCalls, Settings, Value
from pigout_streaming.model.expressions import FAIL_MARK, Call, Literal


class NoAnswer(Exception):
    """Raised by a function's Python definition where Pig counts a warning and gives null."""


class Failed(Exception):
    """Raised by a function's Python definition where Pig fails the run. The message is for the user."""

    def __init__(self, message: str) -> None:
        super().__init__(FAIL_MARK + message)


@dataclass(frozen=True)
class Invocation:
    """A call that is being written as SQL."""

    call: Call
    arguments: Sequence[str]
    python: PythonCalls

    def constant(self, index: int) -> str | None:
        """The text of an argument that the script spells out, unless it is null."""
        argument = self.call.arguments[index]
        return argument.text if isinstance(argument, Literal) else None

    def in_python(self, definition: Callable[..., Any]) -> str:
        """SQL that gives the call's arguments to `definition`, or is null if one of them is."""
        typed = [(sql, argument.type) for sql, argument in zip(self.arguments, self.call.arguments, strict=True)]
        return self.python.call(_Guarded(definition, self.call.function, self.python.warn), typed, self.call.type)

    def shortcut(self, condition: str, sql: str, definition: Callable[..., Any]) -> str:
        """`sql` for the rows that meet `condition`, null where the condition is null, and Python for the rest."""
        return f"CASE {condition} WHEN true THEN {sql} WHEN false THEN {self.in_python(definition)} END"


Binder: TypeAlias = Callable[[str, Sequence[Value]], Value]
"""Takes the function's short name and its arguments."""
Writer: TypeAlias = Callable[[Invocation], str]


@dataclass(frozen=True)
class Function:
    bind: Binder
    write: Writer | None = None
    """None if binding always expands the function into other expressions."""
    configure: Callable[[Settings], Binder] | None = None
    """Gives what binds a call in place of `bind`, for a function that takes settings in DEFINE."""
    bind_spread: Callable[[str, Value], Value] | None = None
    """Binds a call whose arguments are the fields of an open tuple."""


def needing_settings(example: str, configure: Callable[[Settings], Binder], write: Writer | None = None) -> Function:
    def refuse(name: str, _: Sequence[Value]) -> Value:
        raise BadCall(f"{name} needs settings, as in DEFINE f {name}({example})")

    return Function(refuse, write, configure)


def in_python(definition: Callable[..., Any]) -> Writer:
    return lambda invocation: invocation.in_python(definition)


def in_sql(template: str) -> Writer:
    """Writes `template` with the arguments in the places `{0}`, `{1}` and so on."""
    return lambda invocation: template.format(*invocation.arguments)


@dataclass(frozen=True)
class _Guarded:
    """Compares by value, so that the compiler sees one function however often a script calls it."""

    definition: Callable[..., Any]
    name: str
    warn: Callable[[str], None]

    def __call__(self, *values: Any) -> Any:
        if None in values:
            return None
        try:
            return self.definition(*values)
        except NoAnswer as reason:
            self.warn(f"{self.name} gave null: {reason}")
            return None
