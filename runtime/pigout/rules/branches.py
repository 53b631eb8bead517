"""A Union's branches, gathered by where their data comes from."""

from dataclasses import replace

from pigout.plan.nodes import Load, Node, walk


def by_source(union: Node) -> list[Node]:
    """One node for each set of sites that branches load from: the branch, or a Union of the several."""
    by_sites: dict[frozenset[str], list[Node]] = {}
    for branch in union.inputs:
        sites = frozenset(each.op.site for each in walk([branch]) if isinstance(each.op, Load))
        by_sites.setdefault(sites, []).append(branch)
    return [replace(union, inputs=(first, *others)) if others else first for first, *others in by_sites.values()]
