from collections.abc import Collection
from dataclasses import replace

from pigout.plan.nodes import Node
from pigout_streaming.model.operators import Filter, Project, Union, Unnest


def push_through_unions(node: Node, shared: Collection[Node]) -> Node | None:
    """Moves an operator to each branch of a Union, where it can run beside that branch's data.

    Safe for operators that look at one row at a time.

        Filter(Union(us, eu))  ->  Union(Filter(us), Filter(eu))
    """
    if not (isinstance(node.op, Project | Filter | Unnest) and isinstance(node.inputs[0].op, Union)):
        return None
    return Node(Union(), tuple(replace(node, inputs=(branch,)) for branch in node.inputs[0].inputs), node.origin)
