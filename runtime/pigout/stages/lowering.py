"""Turns each node of a placed plan into flows: what runs in a mapper, what is shuffled, what runs in a reducer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pigout.placement.estimates import Estimate, InputProfile
from pigout.plan.nodes import Load, Node, readers
from pigout.plan.volatility import volatile
from pigout.stages.breakers import Breakers
from pigout.stages.colocation import already_together
from pigout.stages.flows import Flow, Readable, StageDraft, by_lane
from pigout.stages.labels import label_nodes
from pigout_streaming.model.expressions import columns
from pigout_streaming.model.operators import (
    Aggregate,
    Filter,
    Group,
    Join,
    Limit,
    Operator,
    Project,
    Sort,
    Union,
    Unnest,
)
from pigout_streaming.model.stage import ByHash, ByRange, Dataset, Partitioning, ToOne

_WORTH_SAVING = 0.5
"""A scan that keeps less than this share of its input runs at once, rather than wait in a later stage."""


class Lowering:
    def __init__(
        self,
        plan: Sequence[Node],
        sites: Mapping[Node, str],
        sizes: Mapping[Node, Estimate],
        profiles: Mapping[Node, InputProfile],
        breakers: Breakers,
        default_parallel: int | None,
    ) -> None:
        self._sizes, self._profiles, self._breakers = sizes, profiles, breakers
        self._default_parallel = default_parallel
        self._labels = label_nodes(plan)
        self.flows: dict[Node, list[Flow]] = {}
        """For a Store or a Dump, its input at its site."""
        random: set[Node] = set()
        for node, its_readers in readers(plan).items():
            flows = self._lower(node, [breakers.bring(self.flows[each], sites[node]) for each in node.inputs])
            if _draws_random_values(node) or random.intersection(node.inputs):
                random.add(node)
                if len(its_readers) > 1:  # Readers in different stages would each draw their own.
                    flows = breakers.save(flows)
                    random.remove(node)
            self.flows[node] = flows

    def _lower(self, node: Node, inputs: list[list[Flow]]) -> list[Flow]:
        match op := node.op:
            case Load():
                files = Readable(op.site, op.files, self._profiles[node].bytes)
                return [Flow(files, node.types, self._labels[node], self._sizes[node].bytes)]
            case Project() | Filter() | Unnest():
                return self._in_each(node, op, inputs[0])
            case Join(hint="replicated", keep="inner" | "left"):
                return self._in_each(node, op, self._in_mappers(inputs[0]), self._side_input(inputs[1]))
            case Join(left_keys, right_keys):
                return self._in_reducers(node, op, inputs, [ByHash(left_keys), ByHash(right_keys)])
            case Group(keys):
                return self._in_reducers(node, op, inputs, [ByHash((key,)) for key in keys])
            case Aggregate(key_count) if self._needs_no_shuffle(node, inputs[0], key_count):
                return self._in_each(node, op, inputs[0])
            case Aggregate(key_count):
                by_key = ByHash(columns(node.types[:key_count]))
                return self._in_reducers(node, op, [self._combined(node, op, inputs[0])], [by_key])
            case Sort(keys, descending, None):
                return self._in_reducers(node, op, inputs, [ByRange(keys, descending)])
            case Sort() | Limit():
                return self._in_reducers(node, op, [self._combined(node, op, inputs[0])], [ToOne()])
        return by_lane(flow for flows in inputs for flow in flows)

    @staticmethod
    def _needs_no_shuffle(node: Node, flows: Sequence[Flow], key_count: int) -> bool:
        return len(flows) == 1 and node.parallel is None and already_together(flows[0], key_count)

    def _in_each(self, node: Node, operator: Operator, flows: Sequence[Flow], *side: Flow) -> list[Flow]:
        scale = self._sizes[node].bytes / max(1.0, self._sizes[node.inputs[0]].bytes)
        return [flow.then(operator, self._labels[node], flow.expected_bytes * scale, *side) for flow in flows]

    def _combined(self, node: Node, operator: Operator, flows: Sequence[Flow]) -> list[Flow]:
        """Applies the operator to each batch, except of datasets, to which their writers already have."""
        fresh = self._in_each(node, operator, by_lane(flow for flow in flows if not _is_dataset(flow)))
        return fresh + [flow for flow in flows if _is_dataset(flow)]

    def _in_mappers(self, flows: Sequence[Flow]) -> list[Flow]:
        reduced = self._breakers.save(flow for flow in flows if isinstance(flow.lane, StageDraft))
        return [flow for flow in flows if isinstance(flow.lane, Readable)] + reduced

    def _side_input(self, flows: Sequence[Flow]) -> Flow:
        saved = [flow for flow in flows if _is_dataset(flow)]
        saved += self._breakers.save(flow for flow in flows if not _is_dataset(flow))
        # A lane of its own tells it from the same files read as a mapper's input.
        sides = [replace(flow, lane=replace(flow.lane)) for flow in saved if isinstance(flow.lane, Readable)]
        return sides[0].then(Union(), sides[0].label, 0, *sides[1:]) if sides[1:] else sides[0]

    def _in_reducers(
        self, node: Node, operator: Operator, inputs: Sequence[Sequence[Flow]], partitionings: Sequence[Partitioning]
    ) -> list[Flow]:
        mapped = [self._in_mappers(flows) for flows in inputs]
        if any(each.producer for flows in mapped for flow in flows for each in flow.reads):
            mapped = [
                [flow for flow in flows if not _can_start_early(flow)]
                + self._breakers.save(filter(_can_start_early, flows))
                for flows in mapped
            ]
        stage = self._breakers.stage_for([flow for flows in mapped for flow in flows])
        reducers = node.parallel or self._default_parallel
        first, *others = (stage.shuffle(*pair, reducers) for pair in zip(mapped, partitionings, strict=True))
        return [first.then(operator, self._labels[node], self._sizes[node].bytes, *others)]


def _draws_random_values(node: Node) -> bool:
    match node.op:
        case Project(values):
            return volatile(*values)
        case Filter(condition):
            return volatile(condition)
    return False


def _is_dataset(flow: Flow) -> bool:
    return flow.operator is None and isinstance(flow.lane, Readable) and isinstance(flow.lane.source, Dataset)


def _can_start_early(flow: Flow) -> bool:
    waits = any(each.producer for each in flow.reads)
    return (
        isinstance(flow.lane, Readable) and not waits and flow.expected_bytes < _WORTH_SAVING * flow.lane.expected_bytes
    )
