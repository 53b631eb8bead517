"""A Union's branches, gathered by where their data comes from."""

from collections.abc import Hashable
from dataclasses import replace

from pigout.plan.nodes import Load, Node, walk
from pigout_streaming.model.operators import Join, Union


def by_source(node: Node) -> list[Node]:
    """One node for each set of sites that branches load from: the branch, or a Union of the several.

    What is no Union is its own only branch.
    """
    if not isinstance(node.op, Union):
        return [node]
    sources = _sources(node)
    gathered: dict[frozenset[Hashable], list[Node]] = {}
    for branch in node.inputs:
        gathered.setdefault(sources[branch], []).append(branch)
    return [replace(node, inputs=(first, *others)) if others else first for first, *others in gathered.values()]


def _sources(root: Node) -> dict[Node, frozenset[Hashable]]:
    sources: dict[Node, frozenset[Hashable]] = {}
    for node in walk([root]):
        inputs = tuple(sources[each] for each in node.inputs)
        match node.op:
            case Load(site):
                sources[node] = frozenset([site])
            case Join(is_scalar=True):
                sources[node] = inputs[0]
            case Join(is_cross=True) if inputs[0] != inputs[1]:
                # It runs beside its larger side, so two with their sides' sites exchanged may run apart.
                sources[node] = frozenset([inputs])
            case _:
                sources[node] = frozenset().union(*inputs)
    return sources
