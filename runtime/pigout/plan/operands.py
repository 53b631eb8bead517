"""Pig's typing of operators: what each accepts, and the casts that it inserts."""

from collections.abc import Sequence

from pigout.latin import syntax
from pigout.plan.branches import result_type, widened_in_turn
from pigout.plan.casts import ALL_NUMBERS, common_type, converted, is_null
from pigout.plan.describe import type_phrase
from pigout.plan.equality import comparable
from pigout.source import SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    Arithmetic,
    Coalesce,
    Compare,
    Conditional,
    Expr,
    Literal,
    Negate,
    Or,
    null,
)
from pigout_streaming.model.traversal import descendants
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType

_LONGEST_CHAIN = 16
_WHOLE = (Scalar.INT, Scalar.LONG, Scalar.BIGINTEGER)


def arithmetic(operation: syntax.Arithmetic, left: Value, right: Value) -> Value:
    symbol = operation.operator
    for value, operand in ((left, operation.left), (right, operation.right)):
        _require_number(symbol, value, operand.span)
    type_ = common_type(left.type, right.type)
    if type_ is None or type_ == Scalar.BYTEARRAY:
        type_ = Scalar.DOUBLE
    if symbol == "%" and not (left.type in (*_WHOLE, Scalar.BYTEARRAY) and right.type in _WHOLE):
        message = f"`%` takes ints and longs, not {_pair(left, right)}; cast with `(int)` or `(long)`"
        raise SourceError(message, operation.span)
    return Value(Arithmetic(symbol, converted(left.expr, type_), converted(right.expr, type_)), type_)


def negated(value: Value, span: Span) -> Value:
    _require_number("-", value, span)
    type_ = Scalar.DOUBLE if value.type == Scalar.BYTEARRAY else value.type
    return Value(Negate(converted(value.expr, type_)), type_)


def _require_number(symbol: str, value: Value, span: Span) -> None:
    if value.type not in (*ALL_NUMBERS, Scalar.BYTEARRAY):
        fix = _constant_tuple_hint(value)
        if value.type == Scalar.CHARARRAY:
            fix = "; cast it, as in `(int)`" + (", or join text with CONCAT" if symbol == "+" else "")
        raise SourceError(f"`{symbol}` takes numbers, and this is {type_phrase(value.type)}{fix}", span)


def comparison(operation: syntax.Comparison, left: Value, right: Value) -> Value:
    symbol = operation.operator
    type_ = common_type(left.type, right.type)
    if isinstance(left.type, TupleType | MapType) and type(left.type) is type(right.type):
        type_ = left.type
    if type_ is None or isinstance(type_, BagType):
        fix = _constant_tuple_hint(left) or _constant_tuple_hint(right)
        if isinstance(left.type, Scalar) and isinstance(right.type, Scalar):
            is_date = Scalar.DATETIME in (left.type, right.type)
            fix = "; make a datetime with ToDate" if is_date else "; cast one to the other's type"
        elif is_null(left) or is_null(right):
            fix = "; write IS NULL"
        raise SourceError(f"cannot compare {_pair(left, right)}{fix}", operation.span)
    if symbol not in ("==", "!=") and (isinstance(type_, TupleType | MapType) or type_ == Scalar.BOOLEAN):
        raise SourceError(f"`{symbol}` cannot order {_pair(left, right)}; only `==` and `!=` apply", operation.span)
    if not isinstance(type_, Scalar):
        return Value(Compare(symbol, *comparable(left.expr, right.expr)), Scalar.BOOLEAN)
    return Value(Compare(symbol, converted(left.expr, type_), converted(right.expr, type_)), Scalar.BOOLEAN)


def choice(conditions: Sequence[Expr], results: Sequence[tuple[Value, Span]]) -> Value:
    """There is one more result than conditions if the choice has an ELSE. As in Pig, it takes the first one's name."""
    type_ = result_type(results)
    branches = [converted(each, type_) for each in widened_in_turn([value.expr for value, _ in results])]
    otherwise = branches.pop() if len(branches) > len(conditions) else null(type_)
    return Value(_chain(conditions, branches, otherwise), type_, results[0][0].name)


def _chain(conditions: Sequence[Expr], branches: Sequence[Expr], otherwise: Expr) -> Expr:
    if len(conditions) > _LONGEST_CHAIN:
        # A long CASE is halved to keep it shallow. The first condition that is true or null decides it.
        half = len(conditions) // 2
        is_early = Or(tuple(Coalesce(each, Literal("true", Scalar.BOOLEAN)) for each in conditions[:half]))
        early = _chain(conditions[:half], branches[:half], null(otherwise.type))
        return Conditional(is_early, early, _chain(conditions[half:], branches[half:], otherwise))
    for condition, branch in zip(reversed(conditions), reversed(branches), strict=True):
        otherwise = Conditional(condition, branch, otherwise)
    return otherwise


def _pair(left: Value, right: Value) -> str:
    return f"{type_phrase(left.type)} and {type_phrase(right.type)}"


def _constant_tuple_hint(value: Value) -> str:
    match value.type, [*descendants(value.expr)]:
        case TupleType(), [_, Literal()]:
            return "; a constant in parentheses is a tuple, so leave them out"
    return ""
