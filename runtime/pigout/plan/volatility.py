"""Expressions, like RANDOM(), that may give two answers if they are evaluated twice."""

from collections.abc import Sequence

from pigout.plan.nodes import Node
from pigout_streaming.builtins import is_volatile
from pigout_streaming.model.expressions import Call, Expr, UserCall, columns
from pigout_streaming.model.traversal import descendants


def volatile(*expressions: Expr) -> bool:
    return any(
        is_volatile(each.function) if isinstance(each, Call) else isinstance(each, UserCall) and each.function.volatile
        for root in expressions
        for each in descendants(root)
    )


def drawn_once(node: Node, keys: Sequence[Expr]) -> tuple[Node, tuple[Expr, ...]]:
    """Adds volatile keys to the node as columns, since a mapper and then a reducer would each evaluate them."""
    if not volatile(*keys):
        return node, tuple(keys)
    widened = node.project([*columns(node.types), *keys])
    return widened, columns(widened.types)[len(node.types) :]
