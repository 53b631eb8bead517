from collections import Counter
from collections.abc import Collection, Iterator

from pigout.plan.nodes import Node
from pigout.rules.algebra import cheap, is_identity, over
from pigout_streaming.model.expressions import BagOperation, Column, Expr
from pigout_streaming.model.operators import Project
from pigout_streaming.model.traversal import children

_DEEPEST = 40
"""Expressions are walked by recursion, so a long chain of statements must not become one expression."""


def merge_projections(node: Node, shared: Collection[Node]) -> Node | None:
    """Makes one Project of two, and drops one that changes nothing.

    Safe when no costly or random value comes to be computed more than once.

        Project(x + 1)(Project((int)a AS x))  ->  Project((int)a + 1)
    """
    if not isinstance(node.op, Project):
        return None
    (source,) = node.inputs
    if is_identity(node.op.values, source.types):
        return source
    if not isinstance(source.op, Project):
        return None
    uses = Counter(index for value in node.op.values for index in _evaluations(value))
    most = 0 if source in shared else 1
    if any(count > most and not cheap(source.op.values[index]) for index, count in uses.items()):
        return None
    merged = [over(value, source.op.values) for value in node.op.values]
    return source.inputs[0].project(merged, node.origin) if max(map(_depth, merged)) <= _DEEPEST else None


def _depth(expression: Expr) -> int:
    return 1 + max(map(_depth, children(expression)), default=0)


def _evaluations(expression: Expr, repeated: bool = False) -> Iterator[int]:
    """The columns read, twice over for those read for each tuple of a bag."""
    if isinstance(expression, Column):
        yield from [expression.index] * (1 + repeated)
    for child in children(expression):
        in_body = isinstance(expression, BagOperation) and child is not expression.bag
        yield from _evaluations(child, repeated or in_body)
