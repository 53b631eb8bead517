"""Piggybank's functions that choose one of several labels, which scripts used before Pig had CASE."""

from collections.abc import Sequence

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Function
from pigout_streaming.builtins.signatures import ALL_NUMBERS, cast, fit, misfit
from pigout_streaming.model.expressions import Compare, Conditional, Expr, IsNull, null
from pigout_streaming.model.types import Scalar, alike

_TEXT = Scalar.CHARARRAY


def _labels(name: str, values: Sequence[Value]) -> tuple[Expr, ...]:
    return fit(name, values, (_TEXT,) * len(values))


def _first_true(conditions: Sequence[Expr], labels: Sequence[Expr]) -> Value:
    """The last label is for a row that meets no condition."""
    chosen = labels[-1]
    for condition, label in reversed(list(zip(conditions, labels[:-1], strict=True))):
        chosen = Conditional(condition, label, chosen)
    return Value(chosen, _TEXT)


def _bin(name: str, arguments: Sequence[Value]) -> Value:
    if len(arguments) < 4 or len(arguments) % 2 or any(each.type not in ALL_NUMBERS for each in arguments[::2]):
        raise misfit(name, arguments, "a number, labels and their upper bounds in turn, and a last label")
    number, *bounds = (cast(each.expr, Scalar.DOUBLE) for each in arguments[::2])
    return _first_true([Compare("<=", number, bound) for bound in bounds], _labels(name, arguments[1::2]))


def _bin_by_condition(name: str, arguments: Sequence[Value]) -> Value:
    if len(arguments) < 3 or not len(arguments) % 2:
        raise misfit(name, arguments, "conditions and their labels in turn, and a last label")
    conditions = fit(name, arguments[:-1:2], (Scalar.BOOLEAN,) * (len(arguments) // 2))
    return _first_true(conditions, _labels(name, [*arguments[1::2], arguments[-1]]))


def _decode(name: str, arguments: Sequence[Value]) -> Value:
    if len(arguments) < 4 or len(arguments) % 2:
        raise misfit(name, arguments, "a value, values and their labels in turn, and a last label")
    subject, labels = arguments[0].expr, _labels(name, [*arguments[2::2], arguments[-1]])
    # Java's `equals` is false for values of two types, even for 1 and 1L.
    pairs = [pair for pair in zip(arguments[1:-1:2], labels, strict=False) if alike(pair[0].type, subject.type)]
    conditions: list[Expr] = [IsNull(subject), *(Compare("==", subject, value.expr) for value, _ in pairs)]
    return _first_true(conditions, [null(_TEXT), *(label for _, label in pairs), labels[-1]])


FUNCTIONS = {
    "decode.Bin": Function(_bin),
    "decode.BinCond": Function(_bin_by_condition),
    "decode.Decode": Function(_decode),
}
