"""The operands of ORDER and LIMIT, which are the same on a relation and on a bag."""

from pigout.latin import syntax
from pigout.plan.expressions import bind_expression
from pigout.plan.rows import Row
from pigout.plan.scope import Scope
from pigout.source import SourceError
from pigout_streaming.model.expressions import Arithmetic, Cast, Expr, Literal
from pigout_streaming.model.types import BagType, Scalar


def sort_keys(order: syntax.Order, row: Row) -> tuple[tuple[Expr, ...], tuple[bool, ...]]:
    """The keys, and for each whether it descends."""
    keys: list[Expr] = []
    descending: list[bool] = []
    for key, descends in order.keys:
        for value in row.expand(key) if isinstance(key, syntax.Range) else [row.field(key)]:
            if isinstance(value.expr.type, BagType) and not isinstance(key, syntax.Range):
                raise SourceError("a bag cannot be a sort key; order by its SIZE or by one of its aggregates", key.span)
            keys.append(value.expr)
            descending.append(descends)
    return tuple(keys), tuple(descending)


def limit_count(limit: syntax.Limit, scope: Scope) -> int:
    count = _whole_number(bind_expression(limit.count, scope).expr)
    if count is None or not 0 <= count < 1 << 63:
        raise SourceError("LIMIT takes a constant whole number that is not negative", limit.count.span)
    return count


def _whole_number(expression: Expr) -> int | None:
    if expression.type not in (Scalar.INT, Scalar.LONG):
        return None
    match expression:
        case Literal(str(text)):
            return int(text)
        case Cast(value):
            return _whole_number(value)
        case Arithmetic(operator, left, right):
            match operator, _whole_number(left), _whole_number(right):
                case "+", int(one), int(other):
                    return one + other
                case "-", int(one), int(other):
                    return one - other
                case "*", int(one), int(other):
                    return one * other
                case "/" | "%", int(one), int(other) if one >= 0 < other:
                    return one // other if operator == "/" else one % other
    return None
