"""RANDOM, which gives Java's sequence in each task if DEFINE gives it a seed."""

import re
from collections.abc import Iterator, Sequence

from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.function import Binder, Function, Invocation
from pigout_streaming.builtins.signatures import called, fit, returning
from pigout_streaming.model.expressions import Literal
from pigout_streaming.model.types import Scalar

_MULTIPLIER, _INCREMENT, _MODULUS = 0x5DEECE66D, 11, 2**48


def _configure(settings: Settings) -> Binder:
    seed = settings.values[0]
    if not re.fullmatch(r"[+-]?[0-9]{1,19}", seed):
        raise BadCall(f"the seed of RANDOM must be a whole number, not '{seed}'")

    def bind(name: str, arguments: Sequence[Value]) -> Value:
        fit(name, arguments, ())
        return called(name, [Literal(str(int(seed) % _MODULUS), Scalar.LONG)], Scalar.DOUBLE)

    return bind


def _doubles(seed: int) -> Iterator[float]:
    state = seed ^ _MULTIPLIER
    while True:
        first = (state * _MULTIPLIER + _INCREMENT) % _MODULUS
        state = (first * _MULTIPLIER + _INCREMENT) % _MODULUS
        yield ((first >> 22 << 27) + (state >> 21)) / 2**53


def _random_sql(invocation: Invocation) -> str:
    if not invocation.arguments:
        return "random()"
    return invocation.python.call(_doubles(int(invocation.constant(0) or 0)).__next__, [], Scalar.DOUBLE)


FUNCTIONS = {"RANDOM": Function(returning(Scalar.DOUBLE, ()), _random_sql, _configure)}
