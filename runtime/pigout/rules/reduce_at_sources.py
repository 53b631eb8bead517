from collections.abc import Collection
from dataclasses import replace

from pigout.plan.nodes import Node
from pigout.rules.branches import by_source
from pigout_streaming.model.operators import Aggregate, Limit, Sort, Union


def reduce_at_sources(node: Node, shared: Collection[Node]) -> Node | None:
    """Aggregates, or limits, each site's branches of a Union before they meet.

    Safe for operators that give the same answer when they were first applied to parts of their input.

        Aggregate(Union(us1, us2, eu))  ->  Aggregate(Union(Aggregate(Union(us1, us2)), Aggregate(eu)))
    """
    reducible = isinstance(node.op, Aggregate | Limit) or (isinstance(node.op, Sort) and node.op.limit is not None)
    if not (reducible and isinstance((union := node.inputs[0]).op, Union)):
        return None
    if len(sources := by_source(union)) == 1:
        return None
    parts = (each if each.op == node.op else Node(node.op, (each,), node.origin) for each in sources)
    return replace(node, inputs=(replace(union, inputs=tuple(parts)),))
