"""CubeDimensions and RollupDimensions: a row's dimensions, with a marker in place of each set that is totalled."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Function
from pigout_streaming.builtins.signatures import cast, kind, misfit
from pigout_streaming.model.expressions import Coalesce, Expr, Fail, Literal, MakeBag, MakeTuple, null
from pigout_streaming.model.types import BagType, Field, Scalar, TupleType

_TEXTS = (Scalar.CHARARRAY, Scalar.BYTEARRAY)
_MOST_TUPLES = 4096
Choices = Callable[[int], Iterable[Sequence[bool]]]
"""For a number of dimensions, which of them each tuple keeps."""


def _cube(count: int) -> Iterable[Sequence[bool]]:
    if 2**count > _MOST_TUPLES:
        raise BadCall(f"a cube of more than {_MOST_TUPLES} tuples a row is not supported; use fewer dimensions")
    return product((True, False), repeat=count)


def _rollup(count: int) -> Iterable[Sequence[bool]]:
    return ([index < kept for index in range(count)] for kept in range(count, -1, -1))


def _bind(choices: Choices, marker: str | None, name: str, arguments: Sequence[Value]) -> Value:
    if not arguments:
        raise misfit(name, arguments, "one or more dimensions")
    if marker is not None:
        # Only a bytearray can hold both a number and the marker.
        arguments = [each if each.type in _TEXTS else _untyped(each) for each in arguments]
    known = [_known(name, each) for each in arguments]
    totals = [null(each.type) if marker is None else Literal(marker, each.type) for each in known]
    items = [
        MakeTuple(tuple(value if keeps else total for keeps, value, total in zip(choice, known, totals, strict=True)))
        for choice in choices(len(known))
    ]
    item = TupleType(tuple(Field(each.name, each.type) for each in arguments))
    return Value(MakeBag(tuple(items), BagType(items[0].type)), BagType(item), "dimensions")


def _untyped(value: Value) -> Value:
    return Value(cast(value.expr, Scalar.BYTEARRAY), Scalar.BYTEARRAY, value.name)


def _known(name: str, dimension: Value) -> Expr:
    """A null would read as a total, so Pig puts the text `unknown` in its place, whatever the type."""
    value = dimension.expr
    if value.type in _TEXTS:
        return Coalesce(value, Literal("unknown", value.type))
    problem = f"{name} cannot put `unknown` for a null {kind(value.type)}; cast the dimension to chararray"
    return Coalesce(value, Fail(Literal(problem, Scalar.CHARARRAY), value.type))


def _function(choices: Choices) -> Function:
    return Function(partial(_bind, choices, None), configure=lambda given: partial(_bind, choices, given.values[0]))


FUNCTIONS = {"CubeDimensions": _function(_cube), "RollupDimensions": _function(_rollup)}
