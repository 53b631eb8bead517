from collections.abc import Collection
from dataclasses import replace
from itertools import product

from pigout.plan.nodes import Node
from pigout.rules.branches import by_source
from pigout_streaming.model.operators import Filter, Join, Project, Stream, Union, Unnest

_MOST_PAIRS = 64


def push_through_unions(node: Node, shared: Collection[Node]) -> Node | None:
    """Moves an operator to each site's branches of a Union, where it can run beside their data.

    Safe for operators that look at one row at a time, and for STREAM, which Pig too runs on each input apart.
    A CROSS becomes one for each pair of sites, so that each can run where its larger side is.

        Filter(Union(us, eu))  ->  Union(Filter(us), Filter(eu))
    """
    match node.op:
        case Project() | Filter() | Unnest() | Stream() | Join(is_scalar=True):
            pushed = [(each, *node.inputs[1:]) for each in by_source(node.inputs[0])]
        case Join(is_cross=True) if node.parallel is None and node.partitioner is None:
            pushed = list(product(*map(by_source, node.inputs)))
            if len(pushed) > _MOST_PAIRS:
                return None
        case _:
            return None
    if len(pushed) == 1:
        return None
    return Node(Union(), tuple(replace(node, inputs=inputs) for inputs in pushed), node.origin)
