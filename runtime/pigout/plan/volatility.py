"""Expressions, like RANDOM(), that may give two answers if they are evaluated twice."""

from collections.abc import Sequence

from pigout.plan.nodes import Node
from pigout_streaming.builtins import is_volatile
from pigout_streaming.model.expressions import Call, Expr, UserCall, columns
from pigout_streaming.model.operators import Filter, Project, Sort, expressions_by_input
from pigout_streaming.model.traversal import descendants


def volatile(*expressions: Expr) -> bool:
    return any(
        is_volatile(each.function) if isinstance(each, Call) else isinstance(each, UserCall) and each.function.volatile
        for root in expressions
        for each in descendants(root)
    )


def is_volatile_step(node: Node) -> bool:
    """Whether a copy of this Project, Filter or Sort might not agree with it."""
    expressions = expressions_by_input(node.op) if isinstance(node.op, Project | Filter | Sort) else ()
    return any(volatile(*each) for each in expressions)


def drawn_once(node: Node, keys: Sequence[Expr]) -> tuple[Node, tuple[Expr, ...]]:
    """Adds volatile keys and users' functions to the node as columns, or a mapper and a reducer would each run them."""
    if not volatile(*keys) and not any(isinstance(each, UserCall) for key in keys for each in descendants(key)):
        return node, tuple(keys)
    widened = node.project([*columns(node.types), *keys])
    return widened, columns(widened.types)[len(node.types) :]
