"""The logical plan: a graph of immutable nodes, each of which knows the types of its columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from pigout.federation.location import Location
from pigout.source import Span
from pigout_streaming.model.expressions import Column, Expr
from pigout_streaming.model.formats import Format
from pigout_streaming.model.operators import Operator, Project, Sort, Union, expressions_by_input, output_types
from pigout_streaming.model.stage import UserFiles
from pigout_streaming.model.traversal import descendants
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, TupleType, Type, alike, tuple_of
from pigout_streaming.model.user_code import ShippedFile, UserFunction


@dataclass(frozen=True)
class Load:
    """Reads the fields at some positions, or with `fields` None each whole row as an open tuple."""

    site: str
    paths: tuple[str, ...]
    format: Format
    fields: tuple[int, ...] | None
    names: tuple[str | None, ...]
    """The names that the script gives to the file's fields, by position in the file."""
    span: Span
    """Where the script names the paths."""
    gives: tuple[Type, ...] = ()
    """The type in which the loader gives each field of the file. Any further field is a bytearray."""
    schema: TupleType | None = None

    @property
    def files(self) -> UserFiles:
        return UserFiles(self.paths, self.format, self.fields, self.gives, self.schema)


@dataclass(frozen=True)
class Store:
    """Writes the input's columns or, when it has no schema, the fields of its one column of open tuples."""

    location: Location
    format: Format
    schema: TupleType
    span: Span
    """Where the script names the path."""


@dataclass(frozen=True)
class Dump:
    """Prints the input's one column, which holds each row as a tuple."""


@dataclass(frozen=True)
class Rank:
    """Puts a long before each row: its rank by the keys, in which order the rows come; with no keys, its number."""

    keys: tuple[Expr, ...] = ()
    descending: tuple[bool, ...] = ()
    dense: bool = False


Op: TypeAlias = Operator | Load | Store | Dump | Rank


@dataclass(frozen=True)
class Origin:
    """The statement that a node came from."""

    alias: str
    span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """Nodes compare by identity: one that two others read is computed once."""

    op: Op
    inputs: tuple["Node", ...]
    origin: Origin
    parallel: int | None = None
    """The number of reducers that the script asks for."""
    partitioner: UserFunction | None = None
    types: tuple[Type, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "types", _checked_types(self.op, [each.types for each in self.inputs]))

    def __repr__(self) -> str:
        return f"<{type(self.op).__name__} {self.origin.alias}>"

    def project(self, values: Iterable[Expr], origin: Origin | None = None) -> "Node":
        return Node(Project(tuple(values)), (self,), origin or self.origin)


def _checked_types(op: Op, inputs: list[tuple[Type, ...]]) -> tuple[Type, ...]:
    """Raises AssertionError, which is a fault of the binder or of a rule, unless `op` fits its inputs."""
    match op:
        case Load(fields=None):
            return (OPEN_TUPLE,)
        case Load(fields=fields, gives=gives):
            return tuple(gives[at] if at < len(gives) else Scalar.BYTEARRAY for at in fields or ())
        case Store() | Dump():
            return ()
        case Rank(keys, descending):
            return (Scalar.LONG, *_checked_types(Sort(keys, descending), inputs))
        case Union():
            assert all(alike(tuple_of(*each), tuple_of(*inputs[0])) for each in inputs), inputs
    for types, expressions in zip(inputs, expressions_by_input(op), strict=False):
        for column in {each for root in expressions for each in descendants(root) if isinstance(each, Column)}:
            assert alike(column.type, types[column.index]), (column, types)
    result = output_types(op, inputs)
    assert result, op
    return result


def walk(roots: Iterable[Node]) -> list[Node]:
    """Every node that the roots depend on, once, each after its inputs."""
    done: dict[Node, None] = {}
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, expanded = pending.pop()
        if expanded:
            done[node] = None
        elif node not in done:
            pending.append((node, True))
            pending.extend((each, False) for each in reversed(node.inputs))
    return list(done)


def readers(roots: Iterable[Node]) -> dict[Node, list[Node]]:
    """For each node in `walk` order, the nodes that read it, once for each input that it is."""
    found: dict[Node, list[Node]] = {node: [] for node in walk(roots)}
    for node in found:
        for each in node.inputs:
            found[each].append(node)
    return found


@dataclass(frozen=True)
class Script:
    """What a script asks for."""

    actions: tuple[Node | str, ...]
    """In script order: Store and Dump nodes, and the text that each DESCRIBE prints."""
    properties: dict[str, str] = field(default_factory=dict)
    """For the Hadoop jobs."""
    default_parallel: int | None = None
    shipment: tuple[ShippedFile, ...] = ()

    @property
    def outputs(self) -> tuple[Node, ...]:
        return tuple(action for action in self.actions if isinstance(action, Node))
