from collections.abc import Collection
from dataclasses import replace

from pigout.plan.nodes import Node
from pigout.rules.branches import by_source
from pigout_streaming.model.operators import Filter, Project, Union, Unnest


def push_through_unions(node: Node, shared: Collection[Node]) -> Node | None:
    """Moves an operator to each site's branches of a Union, where it can run beside their data.

    Safe for operators that look at one row at a time.

        Filter(Union(us, eu))  ->  Union(Filter(us), Filter(eu))
    """
    if not (isinstance(node.op, Project | Filter | Unnest) and isinstance(node.inputs[0].op, Union)):
        return None
    if len(sources := by_source(node.inputs[0])) == 1:
        return None
    return Node(Union(), tuple(replace(node, inputs=(each,)) for each in sources), node.origin)
