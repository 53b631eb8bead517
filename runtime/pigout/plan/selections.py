"""Lowers the operators that keep some of a relation's rows: FILTER, SAMPLE, LIMIT, SPLIT and ASSERT."""

from pigout.latin import syntax
from pigout.plan.calls import call
from pigout.plan.casts import converted
from pigout.plan.describe import type_phrase
from pigout.plan.expressions import bind_condition, bind_expression
from pigout.plan.failures import required
from pigout.plan.nodes import Node, Origin
from pigout.plan.ordering import in_pigs_order, limit_count
from pigout.plan.rank import numbered
from pigout.plan.scope import Scope
from pigout.source import SourceError
from pigout_streaming.builtins import is_volatile
from pigout_streaming.model.expressions import Call, Coalesce, Column, Compare, Expr, Literal, Not, Or, columns
from pigout_streaming.model.operators import Filter, Limit
from pigout_streaming.model.traversal import descendants
from pigout_streaming.model.types import NUMBERS, Scalar


def lower_selection(
    operator: syntax.Filter | syntax.Sample | syntax.Limit, node: Node, scope: Scope, origin: Origin
) -> Node:
    match operator:
        case syntax.Filter(_, _, condition):
            return _filtered(node, bind_condition(condition, scope), scope, origin)
        case syntax.Sample(span, _, written):
            share = bind_expression(written, scope.without_fields("SAMPLE"))
            if share.type not in (*NUMBERS, Scalar.BYTEARRAY):
                raise SourceError(
                    f"SAMPLE takes a share from 0 to 1, and this is {type_phrase(share.type)}", written.span
                )
            is_drawn = Compare("<", call("RANDOM", [], span).expr, converted(share.expr, Scalar.DOUBLE))
            return _filtered(node, is_drawn, scope, origin)
    node, count = in_pigs_order(node), limit_count(operator, scope)
    if isinstance(count, int):
        return Node(Limit(count), (node,), origin)
    width = len(node.types)
    node = numbered(node, origin)
    number, *fields = columns(node.types)
    node, (count,) = scope.scalars.attach(node.project([*fields, number]), [count], origin)
    node = Node(Filter(Compare("<=", Column(width, number.type), count)), (node,), origin)
    return node.project(columns(node.types[:width]))


def lower_split(split: syntax.Split, node: Node, scope: Scope) -> list[tuple[syntax.Name, Node]]:
    branches = [(name, bind_condition(condition, scope)) for name, condition in split.branches]
    if split.otherwise:
        taken = [condition for _, condition in branches]
        if any(isinstance(each, Call) and is_volatile(each.function) for root in taken for each in descendants(root)):
            message = "OTHERWISE would draw these random conditions anew; GENERATE the random number as a field first"
            raise SourceError(message, split.otherwise.span)
        if split.otherwise_keeps_nulls:
            taken = [Coalesce(condition, Literal("false", Scalar.BOOLEAN)) for condition in taken]
        branches.append((split.otherwise, Not(taken[0] if len(taken) == 1 else Or(tuple(taken)))))
    return [(name, _filtered(node, condition, scope, Origin(name.text, split.span))) for name, condition in branches]


def lower_assert(assertion: syntax.Assert, node: Node, scope: Scope, origin: Origin) -> Node:
    problem = f"Assertion violated: {assertion.message.value if assertion.message else 'a row fails this ASSERT'}"
    holds = bind_condition(assertion.condition, scope)
    return _filtered(node, required(holds, Literal("true", Scalar.BOOLEAN), problem, assertion.span), scope, origin)


def _filtered(node: Node, condition: Expr, scope: Scope, origin: Origin) -> Node:
    widened, (condition,) = scope.scalars.attach(node, [condition], origin)
    kept = Node(Filter(condition), (widened,), origin)
    return kept if widened is node else kept.project(columns(node.types))
