"""The operands of ORDER and LIMIT, which are the same on a relation and on a bag."""

from collections.abc import Sequence
from dataclasses import replace

from pigout.latin import syntax
from pigout.plan.calls import call
from pigout.plan.casts import converted
from pigout.plan.describe import type_phrase
from pigout.plan.expressions import bind_expression
from pigout.plan.failures import required
from pigout.plan.held import Held, HeldTuple
from pigout.plan.nodes import Node
from pigout.plan.rows import Relation, Row, Spread
from pigout.plan.scope import Scope
from pigout.plan.volatility import is_volatile_step
from pigout.source import SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Arithmetic, Cast, Compare, Conditional, Expr, GetField, Literal, null
from pigout_streaming.model.operators import Filter, Join, Project, Sort, Unnest
from pigout_streaming.model.types import NUMBERS, OPEN_TUPLE, BagType, Scalar, TupleType


def sort_keys(order: syntax.Order | syntax.Rank, row: Row) -> tuple[tuple[Expr, ...], tuple[bool, ...]]:
    """The keys, and for each whether it descends."""
    keys: list[Expr] = []
    descending: list[bool] = []
    for key, descends in order.keys:
        for value in _values(key, row):
            if isinstance(value.expr.type, BagType) and not isinstance(key, syntax.Range):
                raise SourceError("a bag cannot be a sort key; order by its SIZE or by one of its aggregates", key.span)
            keys += _as_held(value.expr, row, key.span)
            descending += [descends] * (len(keys) - len(descending))
    return tuple(keys), tuple(descending)


def sorted_rows(order: syntax.Order | syntax.Rank, relation: Relation) -> Node:
    """The input of a sort of the relation."""
    if not order.keys:
        return in_pigs_order(relation.node)
    return relation.shuffled_by(value.expr for key, _ in order.keys for value in _values(key, relation.row))


def in_pigs_order(node: Node) -> Node:
    """A merge join gives its rows in key order, which is worth a sort only where it decides more than their order."""
    steps = [node]
    while isinstance(steps[-1].op, Project | Filter | Unnest):
        steps.append(steps[-1].inputs[0])
    join = steps.pop()
    if not (isinstance(join.op, Join) and join.op.hint == "merge" and join.op.keep == "inner"):
        return node
    if any(map(is_volatile_step, steps)):
        return node
    node = Node(Sort(join.op.left_keys, (False,) * len(join.op.left_keys)), (join,), join.origin)
    for step in reversed(steps):
        node = replace(step, inputs=(node,))
    return node


def _values(key: syntax.Name | syntax.Position | syntax.Range, row: Row) -> Sequence[Value | Spread]:
    return row.expand(key) if isinstance(key, syntax.Range) else [row.field(key)]


def _as_held(key: Expr, row: Row, span: Span) -> list[Expr]:
    """A number in a row with no schema still sorts as a number, and before any text."""
    if (revealed := row.lineage.revealed(key)) is not key:
        return [revealed if isinstance(revealed.type, Scalar | TupleType) else key]
    owner = key.owner if isinstance(key, GetField) and key.type == Scalar.BYTEARRAY else key
    if owner.type != OPEN_TUPLE or not isinstance(held := row.lineage.held(owner), HeldTuple):
        return [key]
    if owner is key and any(each in NUMBERS for each in held.first):
        fields = (row.lineage.revealed(GetField(key, index)) for index in range(len(held.first)))
        return [open_width(key, span), *fields, key]
    if owner is not key and isinstance(key, GetField) and held.last and key.index >= len(held.first):
        return _counted_from_end(key, held.last, span)
    return [key]


def open_width(open_tuple: Expr, span: Span) -> Expr:
    return call("SIZE", [Value(open_tuple, OPEN_TUPLE)], span).expr


def _counted_from_end(key: GetField, last: Sequence[Held], span: Span) -> list[Expr]:
    """Which of a row's `last` fields a position names depends on the row's width."""
    width = open_width(key.owner, span)
    text: Expr = key
    numbers: list[Expr] = []
    for from_end, type_ in enumerate(reversed(last), 1):
        if isinstance(type_, Scalar) and type_ in NUMBERS:
            is_here = Compare("==", width, Literal(str(key.index + from_end), Scalar.LONG))
            text = Conditional(is_here, null(Scalar.BYTEARRAY), text)
            numbers.append(Conditional(is_here, Cast(key, type_), null(type_)))
    return [text, *numbers]


def limit_count(limit: syntax.Limit, scope: Scope) -> int | Expr:
    """The count itself if it is known now, or else a long that fails the run if it is null or negative."""
    span = limit.count.span
    value = bind_expression(limit.count, scope.without_fields("LIMIT"))
    if value.type not in (Scalar.INT, Scalar.LONG, Scalar.BYTEARRAY):
        raise SourceError(f"LIMIT takes an int or a long, and this is {type_phrase(value.type)}; cast it", span)
    problem = "LIMIT takes a count of rows"
    if (known := _whole_number(value.expr)) is None or abs(known) >= 1 << 63:
        count = converted(value.expr, Scalar.LONG)
        return required(
            Compare(">=", count, Literal("0", Scalar.LONG)), count, f"{problem}, and this is negative or null", span
        )
    if known < 0:
        raise SourceError(f"{problem}, which is not negative", span)
    return known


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
