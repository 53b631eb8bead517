from collections.abc import Collection
from dataclasses import replace

from pigout.plan.nodes import Load, Node, walk
from pigout_streaming.model.operators import Aggregate, Limit, Sort, Union


def reduce_at_sources(node: Node, shared: Collection[Node]) -> Node | None:
    """Aggregates, or limits, each site's branches of a Union before they meet.

    Safe for operators that give the same answer when they were first applied to parts of their input.

        Aggregate(Union(us1, us2, eu))  ->  Aggregate(Union(Aggregate(Union(us1, us2)), Aggregate(eu)))
    """
    reducible = isinstance(node.op, Aggregate | Limit) or (isinstance(node.op, Sort) and node.op.limit is not None)
    if not (reducible and isinstance((union := node.inputs[0]).op, Union)):
        return None
    by_sites: dict[frozenset[str], list[Node]] = {}
    for branch in union.inputs:
        sites = frozenset(each.op.site for each in walk([branch]) if isinstance(each.op, Load))
        by_sites.setdefault(sites, []).append(branch)
    if len(by_sites) == 1:
        return None
    parts = []
    for first, *others in by_sites.values():
        gathered = replace(union, inputs=(first, *others)) if others else first
        parts.append(gathered if gathered.op == node.op else Node(node.op, (gathered,), node.origin))
    return replace(node, inputs=(replace(union, inputs=tuple(parts)),))
