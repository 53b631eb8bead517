"""Rows on their way through tasks, and the stage that they end up in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from pigout.rules.algebra import evaluated_once
from pigout.stages.run_plan import Label, StageWork
from pigout_streaming.model.operators import Operator, Stream, Union, expressions_by_input, output_types
from pigout_streaming.model.stage import (
    Channel,
    Columns,
    Dataset,
    Input,
    Mapper,
    Partitioning,
    Program,
    Send,
    Stage,
    Step,
    UserFiles,
    UserOutput,
    Write,
)
from pigout_streaming.model.types import Type
from pigout_streaming.model.user_code import ShippedFile


@dataclass(frozen=True, eq=False)
class Readable:
    """Files at one site that map tasks can read."""

    site: str
    source: UserFiles | Dataset
    expected_bytes: float
    producer: "StageDraft | None" = None
    after: str | None = None
    """The stage or transfer that puts the files there."""
    parts: int | None = None
    """As in `Flow`."""
    made_by: frozenset[Operator | None] = frozenset()
    """The last operators of what was saved there."""


@dataclass(frozen=True, eq=False)
class Flow:
    """Part of a relation, computed in the mappers of one input or in the reducers of one stage.

    A flow in mappers belongs to no stage until it is written or shuffled.
    """

    lane: "Readable | StageDraft"
    types: tuple[Type, ...]
    label: Label
    expected_bytes: float
    operator: Operator | None = None
    inputs: tuple["Flow", ...] = ()
    sides: frozenset[Readable] = frozenset()
    """What its replicated joins read whole."""
    parts: int | None = None
    """The number of reducers that the script asked for, while its rows are still divided as they were among them."""
    is_unrepeatable: bool = False
    """Whether it runs in mappers, and there draws random values or runs the user's code."""

    @property
    def site(self) -> str:
        return self.lane.site

    @property
    def reads(self) -> frozenset[Readable]:
        return self.sides | {self.lane} if isinstance(self.lane, Readable) else frozenset()

    @property
    def is_dataset(self) -> bool:
        return self.operator is None and isinstance(self.lane, Readable) and isinstance(self.lane.source, Dataset)

    def is_saved_from(self, operator: Operator) -> bool:
        return self.operator is None and isinstance(self.lane, Readable) and self.lane.made_by == {operator}

    def then(self, operator: Operator, label: Label, expected_bytes: float, *others: "Flow") -> "Flow":
        inputs = (self, *others)
        sides = frozenset().union(*(each.sides if each.lane is self.lane else each.reads for each in inputs))
        parts = self.parts if all(each.parts == self.parts for each in others if each.lane is self.lane) else None
        types = output_types(operator, [each.types for each in inputs])
        in_mappers = isinstance(self.lane, Readable)  # Reducers compute a step once, however many read it.
        once = in_mappers and (_runs_once(operator) or any(each.is_unrepeatable for each in inputs))
        return Flow(self.lane, types, label, expected_bytes, operator, inputs, sides, parts, once)


def _runs_once(operator: Operator) -> bool:
    return isinstance(operator, Stream) or any(evaluated_once(*each) for each in expressions_by_input(operator))


def by_lane(flows: Iterable[Flow]) -> list[Flow]:
    """The same rows, with the flows of each lane united."""
    lanes: dict[Readable | StageDraft, list[Flow]] = {}
    for flow in flows:
        lanes.setdefault(flow.lane, []).append(flow)
    return [
        first.then(Union(), first.label, sum(each.expected_bytes for each in (first, *others)), *others)
        if others
        else first
        for first, *others in lanes.values()
    ]


@dataclass
class _Lane:
    input: Input | None = None
    has: set[Flow] = field(default_factory=set)
    steps: list[Step] = field(default_factory=list)
    writes: list[Write] = field(default_factory=list)
    sends: list[Send] = field(default_factory=list)

    @property
    def shows_its_tasks(self) -> bool:
        """Whether anything but speed depends on how its rows are shared among tasks."""
        return bool(self.writes) or any(isinstance(step.operator, Stream) for step in self.steps)

    def program(self) -> Program:
        return Program(tuple(self.steps), tuple(self.writes), tuple(self.sends))


class StageDraft:
    """A stage that is still gaining work."""

    def __init__(self, stage_id: str, site: str) -> None:
        self.id = stage_id
        self.site = site
        self._lanes: dict[Readable | StageDraft, _Lane] = {}
        self._names: dict[Flow, str] = {}
        self._side_inputs: list[Input] = []
        self._channels: list[Channel] = []
        self._reads: set[Readable] = set()
        self._shuffle_bytes = 0.0

    def write(self, flows: Sequence[Flow], folder: str, encoding: Columns | UserOutput, suffix: str = "") -> None:
        united = by_lane(flows)
        for index, flow in enumerate(united):
            name = self._attach(flow)
            # Tasks that carry on the work of different reducers would name their files alike.
            own_suffix = f"{suffix}-{index}" if flow.parts and united[1:] else suffix
            self._lanes[flow.lane].writes.append(Write(name, folder, encoding, own_suffix))

    def shuffle(self, flows: Sequence[Flow], partitioning: Partitioning, reducers: int | None) -> Flow:
        """Sends flows in this stage's mappers to its reducers, and gives the flow there."""
        for flow in by_lane(flows):
            name = self._attach(flow)
            self._lanes[flow.lane].sends.append(Send(name, len(self._channels)))
        size = sum(flow.expected_bytes for flow in flows)
        arrived = Flow(self, flows[0].types, flows[0].label, size, parts=reducers)
        self._shuffle_bytes += size
        self._channels.append(Channel(self._new_name(arrived), arrived.types, partitioning, reducers))
        self._lanes.setdefault(self, _Lane()).has.add(arrived)
        return arrived

    def expect_work(self, size: float) -> None:
        """Makes the stage's reducers as many as if so many more bytes were shuffled."""
        self._shuffle_bytes += size

    def _new_name(self, flow: Flow) -> str:
        return self._names.setdefault(flow, f"r{len(self._names)}")

    def _attach(self, last: Flow) -> str:
        self._reads |= last.reads
        lane = self._lanes.setdefault(last.lane, _Lane())
        pending = [last]
        while pending:
            flow = pending[-1]
            if flow in lane.has:
                pending.pop()
            elif missing := [each for each in flow.inputs if each not in lane.has]:
                pending += missing
            else:
                self._add(flow, lane, is_own=flow.lane is last.lane)
        return self._names[last]

    def _add(self, flow: Flow, lane: _Lane, is_own: bool) -> None:
        """The small side of a replicated join is not the lane's own, and may be in several lanes."""
        lane.has.add(flow)
        name = self._new_name(flow)
        if flow.operator is not None:
            lane.steps.append(Step(name, flow.operator, tuple(self._names[each] for each in flow.inputs), flow.types))
            return
        assert isinstance(flow.lane, Readable)
        read = Input(name, flow.lane.source, flow.types)
        if is_own:
            lane.input = read
        elif read not in self._side_inputs:
            self._side_inputs.append(read)

    def finish(self, shipment: tuple[ShippedFile, ...]) -> StageWork:
        mappers = tuple(
            Mapper(lane.input, lane.program(), files.parts if lane.shows_its_tasks else None)
            for files, lane in self._lanes.items()
            if isinstance(files, Readable) and lane.input
        )
        reducer = self._lanes[self].program() if self._channels else None
        input_bytes = sum(lane.expected_bytes for lane in self._lanes if isinstance(lane, Readable))
        ratio = round(self._shuffle_bytes / max(1, input_bytes), 6)
        stage = Stage(
            self.id, self.site, mappers, tuple(self._side_inputs), tuple(self._channels), reducer, ratio, shipment
        )
        after = tuple(sorted({each.after for each in self._reads if each.after}))
        return StageWork(stage, after, {name: flow.label for flow, name in self._names.items()}, round(input_bytes))
