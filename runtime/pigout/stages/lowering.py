"""Turns each node of a placed plan into flows: what runs in a mapper, what is shuffled, what runs in a reducer."""

from collections.abc import Mapping, Sequence

from pigout.placement.estimates import Estimate, InputProfile
from pigout.plan.nodes import Load, Node, Rank, readers
from pigout.rules.algebra import has_one_key
from pigout.stages.breakers import Breakers
from pigout.stages.colocation import already_together
from pigout.stages.flows import Flow, Readable, StageDraft, by_lane
from pigout.stages.labels import label_nodes
from pigout.stages.ranking import ranked
from pigout_streaming.model.expressions import Expr, columns
from pigout_streaming.model.keys import key_parts
from pigout_streaming.model.operators import (
    Aggregate,
    Filter,
    Group,
    Join,
    Limit,
    Operator,
    Project,
    RankPiece,
    Sort,
    Stream,
    Unnest,
)
from pigout_streaming.model.stage import ByHash, ByRange, InTurn, Partitioning, ToAll, ToOne

_WORTH_SAVING = 0.5
"""A scan that keeps less than this share of its input runs at once, rather than wait in a later stage."""
_PAIRS_A_BYTE = 16
"""So many bytes of a CROSS, which is made and used on the spot, are as much work as one byte of a shuffle."""
_WORTH_DEALING_OUT = 16e6
"""Mappers are counted by their input, so a CROSS with more work than that input, and than this, needs reducers."""
_SORTED_FOR_FREE = 1e6
"""Pig's merge join gives its rows in key order. So does one of this many bytes, which a single reducer makes."""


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
        for node, its_readers in readers(plan).items():
            flows = self._lower(node, [breakers.bring(self.flows[each], sites[node]) for each in node.inputs])
            if len(its_readers) > 1:  # Readers in different stages would each compute it.
                flows = self._settled(flows)
            self.flows[node] = flows

    def _lower(self, node: Node, inputs: list[list[Flow]]) -> list[Flow]:
        match op := node.op:
            case Load():
                files = Readable(op.site, op.files, self._profiles[node].bytes)
                return [Flow(files, node.types, self._labels[node], self._sizes[node].bytes)]
            case Project() | Filter() | Unnest() | Stream():
                return self._in_each(node, op, inputs[0])
            case Join(is_cross=True):
                return self._crossed(node, op, inputs)
            case Join(hint="replicated", keep="inner" | "left"):
                return self._in_each(node, op, self._in_mappers(inputs[0]), self._breakers.side_input(inputs[1]))
            case Join(left_keys, right_keys):
                flows = self._in_reducers(node, op, inputs, [_by_key(node, left_keys), _by_key(node, right_keys)])
                if op.hint != "merge" or sum(self._sizes[each].bytes for each in node.inputs) > _SORTED_FOR_FREE:
                    return flows
                in_key_order = Sort(left_keys, (False,) * len(left_keys))
                return [flow.then(in_key_order, flow.label, flow.expected_bytes) for flow in flows]
            case Group(keys):
                return self._in_reducers(node, op, inputs, [_by_key(node, (key,)) for key in keys])
            case Aggregate(key_count) if self._needs_no_shuffle(node, inputs[0], key_count):
                return self._in_each(node, op, inputs[0])
            case Aggregate(key_count):
                by_key = _by_key(node, columns(node.types[:key_count]))
                return self._in_reducers(node, op, [self._combined(node, op, inputs[0])], [by_key])
            case Sort(keys, descending, None):
                return self._in_reducers(node, op, [self._settled(inputs[0])], [ByRange(keys, descending)])
            case Sort() | Limit():
                return self._in_reducers(node, op, [self._combined(node, op, inputs[0])], [ToOne()])
            case Rank((), _, dense):
                pieces = [self._then(node, RankPiece((), (), dense, at), flow) for at, flow in enumerate(inputs[0])]
                return ranked(pieces, dense, self._breakers)
            case Rank(keys, descending, dense):
                piece, by_range = RankPiece(keys, descending, dense, 0), ByRange(keys, descending)
                sorted_ = self._in_reducers(node, piece, [self._settled(inputs[0])], [by_range])
                return ranked(sorted_, dense, self._breakers)
        return by_lane(flow for flows in inputs for flow in flows)

    def _reducers(self, node: Node) -> int | None:
        return 1 if has_one_key(node) else node.parallel or self._default_parallel

    def _needs_no_shuffle(self, node: Node, flows: Sequence[Flow], key_count: int) -> bool:
        as_asked = node.partitioner is None and self._reducers(node) in (None, flows[0].parts)
        return len(flows) == 1 and as_asked and already_together(flows[0], key_count)

    def _settled(self, flows: Sequence[Flow]) -> list[Flow]:
        """The same rows, for what reads them twice, as several readers do or a sort and its sample."""
        if not any(flow.is_unrepeatable for flow in flows):
            return list(flows)
        return self._breakers.save(flows)

    def _crossed(self, node: Node, cross: Join, inputs: list[list[Flow]]) -> list[Flow]:
        """Each task has the whole of the smaller side, and a share of the larger."""
        sizes = [self._sizes[each].bytes for each in node.inputs]
        swapped = sizes[1] > sizes[0]
        larger, smaller = reversed(inputs) if swapped else inputs
        label, size = self._labels[node], self._sizes[node].bytes
        work = size / _PAIRS_A_BYTE
        if self._reducers(node) or node.partitioner or work > max(_WORTH_DEALING_OUT, *sizes):
            flows = self._in_reducers(node, cross, [larger, smaller], [InTurn(node.partitioner), ToAll()])
            self._breakers.stage_of(flows[0]).expect_work(work)
        else:
            side, scale = self._breakers.side_input(smaller), size / max(1.0, *sizes)
            flows = [flow.then(cross, label, flow.expected_bytes * scale, side) for flow in self._in_mappers(larger)]
        if not swapped:
            return flows
        crossed, width = columns(flows[0].types), len(larger[0].types)
        return [flow.then(Project((*crossed[width:], *crossed[:width])), label, flow.expected_bytes) for flow in flows]

    def _in_each(self, node: Node, operator: Operator, flows: Sequence[Flow], *side: Flow) -> list[Flow]:
        return [self._then(node, operator, flow, *side) for flow in flows]

    def _then(self, node: Node, operator: Operator, flow: Flow, *side: Flow) -> Flow:
        scale = self._sizes[node].bytes / max(1.0, self._sizes[node.inputs[0]].bytes)
        return flow.then(operator, self._labels[node], flow.expected_bytes * scale, *side)

    def _combined(self, node: Node, operator: Operator, flows: Sequence[Flow]) -> list[Flow]:
        """Applies the operator to each batch, except of datasets to which their writers already have."""
        done = [flow for flow in flows if flow.is_saved_from(operator)]
        return self._in_each(node, operator, by_lane(flow for flow in flows if flow not in done)) + done

    def _in_mappers(self, flows: Sequence[Flow]) -> list[Flow]:
        reduced = self._breakers.save(flow for flow in flows if isinstance(flow.lane, StageDraft))
        return [flow for flow in flows if isinstance(flow.lane, Readable)] + reduced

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
        reducers = None if isinstance(partitionings[0], ToOne) else self._reducers(node)
        first, *others = (stage.shuffle(*pair, reducers) for pair in zip(mapped, partitionings, strict=True))
        return [first.then(operator, self._labels[node], self._sizes[node].bytes, *others)]


def _by_key(node: Node, keys: tuple[Expr, ...]) -> ByHash:
    """The user's partitioner gets a column for each part of the key, however the plan holds it."""
    return ByHash(key_parts(keys[0]) if node.partitioner and len(keys) == 1 else keys, node.partitioner)


def _can_start_early(flow: Flow) -> bool:
    waits = any(each.producer for each in flow.reads)
    return (
        isinstance(flow.lane, Readable) and not waits and flow.expected_bytes < _WORTH_SAVING * flow.lane.expected_bytes
    )
