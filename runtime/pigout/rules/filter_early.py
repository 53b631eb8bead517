from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from pigout.plan.nodes import Node
from pigout.plan.volatility import volatile
from pigout.rules.algebra import cheap, over
from pigout_streaming.model.expressions import And, Arithmetic, Call, Cast, Expr, Fail, UserCall
from pigout_streaming.model.operators import Filter, Project, Unnest
from pigout_streaming.model.traversal import columns_read, descendants
from pigout_streaming.model.types import BIG_NUMBERS, holds

_FARTHEST = 50
"""The steps above a Filter are searched by recursion."""


def filter_early(node: Node, shared: Collection[Node]) -> Node | None:
    """Drops rows before a step that could fail on them. Pig does, so working scripts filter a header out late.

    Safe for each term of a condition that reads only what the steps between hand on unchanged, if none of those steps
    is random, asserts something, or has another reader.

        Filter(name != 'name')(Project(name, ToDate(day)))  ->  Project(name, ToDate(day))(Filter(name != 'name'))
    """
    if not isinstance(node.op, Filter) or _is_fixed([condition := node.op.condition]):
        return None
    source = node.inputs[0]
    staying: list[Expr] = []
    for term in condition.terms if isinstance(condition, And) else (condition,):
        # An earlier term may be what keeps this one from failing.
        moved = None if staying and _may_fail([term]) else _moved(term, source, node, shared, _FARTHEST)
        if moved is None:
            staying.append(term)
        source = moved or source
    if source is node.inputs[0]:
        return None
    return replace(node, op=Filter(And(tuple(staying))), inputs=(source,)) if staying else source


def _moved(term: Expr, step: Node, asker: Node, shared: Collection[Node], reach: int) -> Node | None:
    """`step` with the term above the earliest step that may fail; None if it can pass no such step."""
    if step in shared or reach == 0:
        return None
    values: Sequence[Expr] = ()
    match step.op:
        case Project(values) if not _is_fixed(values) and all(cheap(values[at]) for at in columns_read(term)):
            term = over(term, values)
        case Filter(condition) if not _is_fixed([condition]) and not _may_fail([term]):
            pass
        case Unnest(column) if column not in columns_read(term) and not _may_fail([term]):
            pass
        case _:
            return None
    source = _moved(term, step.inputs[0], asker, shared, reach - 1)
    if source is None and _may_fail(values):
        source = Node(Filter(term), step.inputs, asker.origin)
    return source and replace(step, inputs=(source,))


def _is_fixed(expressions: Sequence[Expr]) -> bool:
    return volatile(*expressions) or any(isinstance(each, Fail) for root in expressions for each in descendants(root))


def _may_fail(expressions: Iterable[Expr]) -> bool:
    return any(
        isinstance(each, Call | UserCall)
        or (isinstance(each, Arithmetic) and each.operator == "%")
        or (isinstance(each, Cast) and holds(each.type, BIG_NUMBERS))
        for root in expressions
        for each in descendants(root)
    )
