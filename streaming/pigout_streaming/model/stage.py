"""A stage: one map or map-reduce job at one site, as plain data. Paths are within that site's storage."""

from __future__ import annotations

from typing import TypeAlias

from msgspec import Struct

from pigout_streaming.model.expressions import Expr
from pigout_streaming.model.formats import Format
from pigout_streaming.model.operators import Operator, RankPiece, Stream
from pigout_streaming.model.types import OPEN_TUPLE, TupleType, Type
from pigout_streaming.model.user_code import ShippedFile, UserFunction


class UserFiles(Struct, frozen=True, tag=True, tag_field="kind"):
    """The files that a LOAD names: the fields at some positions, or with None each row as an open tuple."""

    paths: tuple[str, ...]
    format: Format
    fields: tuple[int, ...] | None
    gives: tuple[Type, ...] = ()
    """As in `Layout`."""
    schema: TupleType | None = None
    """The relation's names and types, by position in the file."""


class Dataset(Struct, frozen=True, tag=True, tag_field="kind"):
    """A folder of columns that an earlier stage of the run wrote."""

    folder: str


class Input(Struct, frozen=True):
    name: str
    source: UserFiles | Dataset
    types: tuple[Type, ...]


class Step(Struct, frozen=True):
    name: str
    operator: Operator
    inputs: tuple[str, ...]
    """Names of inputs, side inputs, channels or earlier steps."""
    types: tuple[Type, ...]


class Columns(Struct, frozen=True, tag=True, tag_field="kind"):
    """The format of a `Dataset`. One that will cross a link is worth making `compact`."""

    compact: bool


class UserOutput(Struct, frozen=True, tag=True, tag_field="kind"):
    """A user's format. With no schema, it is written from one column of open tuples."""

    format: Format
    schema: TupleType = OPEN_TUPLE


class Write(Struct, frozen=True):
    step: str
    folder: str
    encoding: Columns | UserOutput
    suffix: str = ""
    """Ends each file's name, so that several stages can write to one folder."""


class Send(Struct, frozen=True):
    step: str
    channel: int


class Program(Struct, frozen=True):
    steps: tuple[Step, ...]
    writes: tuple[Write, ...]
    sends: tuple[Send, ...] = ()


class Mapper(Struct, frozen=True):
    """What the map tasks of one input run on each batch."""

    input: Input
    program: Program
    parts: int | None = None
    """If set, that many reducers wrote the dataset, and a task of its own carries on the work of each."""

    @property
    def needs_order(self) -> bool:
        """Whether its tasks must be numbered in the order of their data."""
        ranks = any(isinstance(step.operator, RankPiece) for step in self.program.steps)
        return ranks or isinstance(self.input.source, Dataset)


class ByHash(Struct, frozen=True, tag=True, tag_field="kind"):
    keys: tuple[Expr, ...]
    partitioner: UserFunction | None = None
    """The user's, to take the hash function's place."""


class ByRange(Struct, frozen=True, tag=True, tag_field="kind"):
    """Each reducer's keys sort before the next one's."""

    keys: tuple[Expr, ...]
    descending: tuple[bool, ...]


class ToOne(Struct, frozen=True, tag=True, tag_field="kind"):
    """The first reducer gets every row, in the order of the input."""


class InTurn(Struct, frozen=True, tag=True, tag_field="kind"):
    """Rows are dealt out evenly. A partitioner gets each row's turn as its key."""

    partitioner: UserFunction | None = None


class ToAll(Struct, frozen=True, tag=True, tag_field="kind"):
    """Every reducer gets every row."""


Partitioning: TypeAlias = ByHash | ByRange | ToOne | InTurn | ToAll


class Channel(Struct, frozen=True):
    """One relation's way through the shuffle. A stage with several serves several operators with one scan."""

    name: str
    types: tuple[Type, ...]
    partitioning: Partitioning
    reducers: int | None = None
    """As many as the script asks for; otherwise the agent chooses."""


class Stage(Struct, frozen=True):
    id: str
    site: str
    mappers: tuple[Mapper, ...]
    side_inputs: tuple[Input, ...] = ()
    """Read whole by each map task that uses them."""
    channels: tuple[Channel, ...] = ()
    reducer: Program | None = None
    shuffle_ratio: float = 1.0
    """The bytes that the planner expects in the shuffle for each byte of input."""
    shipment: tuple[ShippedFile, ...] = ()
    time_zone: str = "UTC"
    """Of a datetime that is made without one."""

    @property
    def programs(self) -> list[Program]:
        return [*(mapper.program for mapper in self.mappers), *filter(None, [self.reducer])]

    @property
    def runs_commands(self) -> bool:
        """A command such as `head` or `sort` answers for each task, so such a stage is cut no finer than Pig's."""
        return any(isinstance(step.operator, Stream) for program in self.programs for step in program.steps)
