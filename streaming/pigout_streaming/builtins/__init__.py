"""Pig's built-in functions: how a call is typed, and the SQL that computes it. One family a file."""

from collections.abc import Iterator, Sequence

from pigout_streaming.builtins.catalogue import shelves
from pigout_streaming.builtins.contract import BadCall, PythonCalls, Settings, Value
from pigout_streaming.builtins.function import Function, Invocation
from pigout_streaming.builtins.maps import map_entries
from pigout_streaming.builtins.not_built import NOT_BUILT
from pigout_streaming.builtins.patterns import bind_matches
from pigout_streaming.model.expressions import Call

__all__ = [
    "NOT_BUILT",
    "bind_call",
    "bind_matches",
    "bind_spread",
    "call_sql",
    "is_volatile",
    "knows",
    "map_entries",
    "names",
]

_PACKAGE = "org.apache.pig.builtin."


def names() -> Iterator[str]:
    """The short names of Pig's own functions, the everyday ones first."""
    return (name for shelf in shelves() for name in shelf.functions if "." not in name)


def knows(name: str) -> bool:
    """Whether a function has this short name or full class name."""
    return any(name.removeprefix(_PACKAGE) in shelf.functions for shelf in shelves())


def bind_call(name: str, arguments: Sequence[Value], settings: Settings | None = None) -> Value:
    """Raises KeyError if no function has the name, and BadCall if the arguments do not fit."""
    short, function = _find(name)
    if not settings or not settings.values:
        return function.bind(short, arguments)
    if not function.configure:
        raise BadCall(f"{short} takes no settings in DEFINE; give it its arguments where it is called")
    return function.configure(settings)(short, arguments)


def bind_spread(name: str, open_tuple: Value, settings: Settings | None = None) -> Value:
    """Like `bind_call`, for arguments whose number is not known: the fields of `open_tuple`."""
    short, function = _find(name)
    if not function.bind_spread or (settings and settings.values):
        raise BadCall(f"{short} needs to know its arguments; list the fields, or give the relation a schema")
    return function.bind_spread(short, open_tuple)


def is_volatile(function: str) -> bool:
    """Whether two calls with the same arguments may differ, so that a call must not be copied or shared."""
    return function in ("RANDOM", "UniqueID")


def call_sql(call: Call, arguments: Sequence[str], python: PythonCalls) -> str:
    """SQL for a call, given SQL for its arguments that is cheap to repeat."""
    write = next(shelf.writers[call.function] for shelf in shelves() if call.function in shelf.writers)
    return f"({write(Invocation(call, arguments, python))})"


def _find(name: str) -> tuple[str, Function]:
    short = name.removeprefix(_PACKAGE)
    for shelf in shelves():
        if short in shelf.functions:
            return short, shelf.functions[short]
    raise KeyError(name)
