"""Pig's built-in functions: how a call is typed, and the SQL that computes it. One family a file."""

from collections.abc import Iterable, Sequence

from pigout_streaming.builtins import (
    aggregates,
    bags,
    constructors,
    maps,
    mathematics,
    patterns,
    sizes,
    sprintf,
    strings,
)
from pigout_streaming.builtins.contract import BadCall, PythonCalls, Settings, Value
from pigout_streaming.builtins.function import Invocation
from pigout_streaming.builtins.maps import map_entries
from pigout_streaming.builtins.not_built import NOT_BUILT
from pigout_streaming.builtins.patterns import bind_matches
from pigout_streaming.model.expressions import Call

__all__ = ["NOT_BUILT", "bind_call", "bind_matches", "call_sql", "is_volatile", "map_entries", "names"]

_FUNCTIONS = {
    **aggregates.FUNCTIONS,
    **bags.FUNCTIONS,
    **constructors.FUNCTIONS,
    **maps.FUNCTIONS,
    **mathematics.FUNCTIONS,
    **patterns.FUNCTIONS,
    **sizes.FUNCTIONS,
    **sprintf.FUNCTIONS,
    **strings.FUNCTIONS,
}
_WRITERS = {
    **{name: function.write for name, function in _FUNCTIONS.items() if function.write},
    # The calls that binding makes, and that a script cannot name.
    **maps.WRITERS,
    **patterns.WRITERS,
    **sprintf.WRITERS,
}


def names() -> Iterable[str]:
    return _FUNCTIONS.keys()


def bind_call(name: str, arguments: Sequence[Value], settings: Settings | None = None) -> Value:
    """Raises KeyError if no function has the name, and BadCall if the arguments do not fit."""
    short = name.removeprefix("org.apache.pig.builtin.")
    if settings and settings.values:
        raise BadCall(f"giving {short} settings in DEFINE is not supported yet")
    return _FUNCTIONS[short].bind(short, arguments)


def is_volatile(function: str) -> bool:
    """Whether two calls with the same arguments may differ, so that a call must not be copied or shared."""
    return function == "RANDOM"


def call_sql(call: Call, arguments: Sequence[str], python: PythonCalls) -> str:
    """SQL for a call, given SQL for its arguments that is cheap to repeat."""
    return f"({_WRITERS[call.function](Invocation(call, arguments, python))})"
