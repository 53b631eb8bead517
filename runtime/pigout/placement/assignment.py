"""Gives each node a site, so that the links are busy for as short a time as the estimates allow."""

from collections.abc import Mapping, Sequence

from pigout.federation.sites import Federation
from pigout.placement.estimates import Estimate
from pigout.plan.nodes import Dump, Load, Node, Store, readers
from pigout_streaming.model.operators import Join, Stream


def assign_sites(plan: Sequence[Node], sizes: Mapping[Node, Estimate], federation: Federation) -> dict[Node, str]:
    """Dynamic programming from the loads to the outputs, then back. It is exact when no node has two readers."""
    graph = readers(plan)
    candidates = _candidates(graph, federation)

    def crossing(node: Node, source: str, target: str) -> float:
        # The extra byte keeps even an empty relation from crossing for nothing.
        return 0 if source == target else (sizes[node].bytes + 1) / federation.link(source, target).bandwidth

    cost: dict[Node, dict[str, float]] = {}
    for node in graph:
        cost[node] = {
            site: sum(
                min(at + crossing(each, source, site) for source, at in cost[each].items()) for each in node.inputs
            )
            for site in candidates[node]
        }
    sites: dict[Node, str] = {}
    for node in reversed(graph):
        targets = {sites[reader] for reader in graph[node]}
        total = {site: at + sum(crossing(node, site, target) for target in targets) for site, at in cost[node].items()}
        sites[node] = min(total, key=total.__getitem__)
    for node in graph:
        if _stays_with_its_input(node):
            sites[node] = sites[node.inputs[0]]
    return sites


def _stays_with_its_input(node: Node) -> bool:
    """A scalar is sent to the rows that read it. Nothing says how much a command gives, or where else it would run."""
    return isinstance(node.op, Stream) or (isinstance(node.op, Join) and node.op.is_scalar)


def _candidates(graph: dict[Node, list[Node]], federation: Federation) -> dict[Node, list[str]]:
    """The sites of a node's inputs, then those of its outputs: a tie keeps the work beside its data."""
    fixed: dict[Node, str] = {}
    for node in graph:
        match node.op:
            case Load(site):
                fixed[node] = site
            case Store(location):
                fixed[node] = location.site
            case Dump():
                fixed[node] = federation.default_site
    before: dict[Node, dict[str, None]] = {}
    for node in graph:
        before[node] = {site: None for each in node.inputs for site in before[each]} or {fixed[node]: None}
    after: dict[Node, dict[str, None]] = {}
    for node in reversed(graph):
        after[node] = {site: None for each in graph[node] for site in after[each]} or {fixed[node]: None}
    return {node: [fixed[node]] if node in fixed else list(before[node] | after[node]) for node in graph}
