from collections.abc import Collection
from dataclasses import replace

from pigout.plan.nodes import Node
from pigout_streaming.model.operators import Union

_MOST_BRANCHES = 1000
"""A script that unites a relation with itself again and again would otherwise double its branches each time."""


def merge_unions(node: Node, shared: Collection[Node]) -> Node | None:
    """Makes one Union of nested ones, so that other rules see every branch. Always safe.

    Union(Union(a, b), c)  ->  Union(a, b, c)
    """
    if not isinstance(node.op, Union):
        return None
    branches = tuple(
        branch for each in node.inputs for branch in (each.inputs if isinstance(each.op, Union) else (each,))
    )
    return replace(node, inputs=branches) if branches != node.inputs and len(branches) <= _MOST_BRANCHES else None
