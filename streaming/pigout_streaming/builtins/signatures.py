"""Choosing among a function's signatures, and casting the arguments to the chosen one."""

from collections.abc import Sequence
from typing import TypeAlias

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Binder
from pigout_streaming.model.expressions import Call, Cast, Expr, Literal, null
from pigout_streaming.model.types import BIG_NUMBERS, NUMBERS, BagType, MapType, Scalar, TupleType, Type, alike, unnamed

Signature: TypeAlias = tuple[Scalar, ...]
ALL_NUMBERS = (*NUMBERS, *BIG_NUMBERS)


def fit(name: str, arguments: Sequence[Value], *signatures: Signature) -> tuple[Expr, ...]:
    """The arguments, cast to the signature that widens them least. A bytearray takes the first that fits."""
    costs = {
        signature: [_cost(argument.type, wanted) for argument, wanted in zip(arguments, signature, strict=True)]
        for signature in signatures
        if len(signature) == len(arguments)
    }
    totals = {signature: sum(filter(None, cost)) for signature, cost in costs.items() if None not in cost}
    if not totals:
        raise misfit(name, arguments, " or ".join(f"({', '.join(signature)})" for signature in signatures))
    best = min(totals, key=lambda signature: totals[signature])
    return tuple(cast(argument.expr, wanted) for argument, wanted in zip(arguments, best, strict=True))


def returning(result: Type, *signatures: Signature) -> Binder:
    """Binds a function whose signatures share one result type."""
    return lambda name, arguments: called(name, fit(name, arguments, *signatures), result)


def called(name: str, arguments: Sequence[Expr], result: Type) -> Value:
    return Value(Call(name, tuple(arguments), unnamed(result)), result)


def cast(expression: Expr, wanted: Type) -> Expr:
    if alike(expression.type, wanted):
        return expression
    if isinstance(expression, Literal) and expression.text is None:
        return null(unnamed(wanted))
    return Cast(expression, unnamed(wanted))


def as_text(expression: Expr) -> Expr:
    """Any value as Java's `toString` spells it."""
    scalar = expression if isinstance(expression.type, Scalar) else cast(expression, Scalar.BYTEARRAY)
    return cast(scalar, Scalar.CHARARRAY)


def misfit(name: str, arguments: Sequence[Value], wanted: str) -> BadCall:
    return BadCall(f"{name} takes {wanted}, not ({', '.join(kind(argument.type) for argument in arguments)})")


def kind(type_: Type) -> str:
    match type_:
        case TupleType():
            return "tuple"
        case BagType():
            return "bag"
        case MapType():
            return "map"
    return str(type_)


def _cost(given: Type, wanted: Scalar) -> int | None:
    if given in (wanted, Scalar.BYTEARRAY):
        return 0
    if isinstance(given, Scalar) and given in ALL_NUMBERS and wanted in ALL_NUMBERS[ALL_NUMBERS.index(given) :]:
        return ALL_NUMBERS.index(wanted) - ALL_NUMBERS.index(given)
    return None
