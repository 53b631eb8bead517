"""The syntax tree. Every node knows the text that it came from."""

from __future__ import annotations

import typing
from dataclasses import dataclass
from typing import TypeAlias

from pigout.source import Span
from pigout_streaming.model.types import Scalar


@dataclass(frozen=True)
class Syntax:
    span: Span


@dataclass(frozen=True)
class Name(Syntax):
    """A field, an alias or a function. `@` is the alias of the latest relation."""

    text: str


@dataclass(frozen=True)
class Text(Syntax):
    """Quoted text that is not an expression: a path, a hint or a function's setting."""

    value: str


# Types


@dataclass(frozen=True)
class FieldDeclaration(Syntax):
    name: str | None
    type: DeclaredType | None


@dataclass(frozen=True)
class TupleDeclaration(Syntax):
    fields: tuple[FieldDeclaration, ...]


@dataclass(frozen=True)
class BagDeclaration(Syntax):
    item: TupleDeclaration
    item_name: str | None


@dataclass(frozen=True)
class MapDeclaration(Syntax):
    value: DeclaredType | None


DeclaredType: TypeAlias = Scalar | TupleDeclaration | BagDeclaration | MapDeclaration


# Expressions


@dataclass(frozen=True)
class Position(Syntax):
    index: int


@dataclass(frozen=True)
class Constant(Syntax):
    """A scalar, as `Literal` holds it."""

    text: str | None
    type: Scalar


@dataclass(frozen=True)
class Range(Syntax):
    """`first .. last`. With neither end, it is `*`."""

    first: Name | Position | None
    last: Name | Position | None


@dataclass(frozen=True)
class Arithmetic(Syntax):
    operator: typing.Literal["+", "-", "*", "/", "%"]
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Comparison(Syntax):
    operator: typing.Literal["==", "!=", "<", "<=", ">", ">="]
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Logic(Syntax):
    operator: typing.Literal["and", "or"]
    terms: tuple[Expression, ...]


@dataclass(frozen=True)
class Unary(Syntax):
    operator: typing.Literal["-", "not", "is null", "is not null"]
    value: Expression


@dataclass(frozen=True)
class Matches(Syntax):
    text: Expression
    pattern: Expression


@dataclass(frozen=True)
class Choice(Syntax):
    """CASE, or `?:`, which is a CASE with one branch."""

    conditions: tuple[Expression, ...]
    results: tuple[Expression, ...]
    otherwise: Expression | None


@dataclass(frozen=True)
class Cast(Syntax):
    type: DeclaredType
    value: Expression


@dataclass(frozen=True)
class Call(Syntax):
    function: Name
    arguments: tuple[Item, ...]


@dataclass(frozen=True)
class Construct(Syntax):
    """`(...)`, `{...}` or `[...]`. A map's items are its keys and values in turn."""

    kind: typing.Literal["tuple", "bag", "map", "constant map"]
    items: tuple[Item, ...]


@dataclass(frozen=True)
class Dereference(Syntax):
    owner: Expression
    fields: tuple[Name | Position, ...]


@dataclass(frozen=True)
class Lookup(Syntax):
    owner: Expression
    key: str


Expression: TypeAlias = (
    Name | Position | Constant | Arithmetic | Comparison | Logic | Unary | Matches | Choice
    | Cast | Call | Construct | Dereference | Lookup
)  # fmt: skip
Item: TypeAlias = Expression | Range


# Operators


@dataclass(frozen=True)
class Function(Syntax):
    """A function with its settings, as USING and DEFINE name it."""

    name: Name
    settings: tuple[Text, ...]


@dataclass(frozen=True)
class Load(Syntax):
    paths: Text
    function: Function | None
    schema: TupleDeclaration | None


@dataclass(frozen=True)
class Generated(Syntax):
    item: Item
    flatten: bool
    schema: TupleDeclaration | None


@dataclass(frozen=True)
class Foreach(Syntax):
    input: Input
    block: tuple[Assign, ...]
    generated: tuple[Generated, ...]


@dataclass(frozen=True)
class Filter(Syntax):
    input: Input
    condition: Expression


@dataclass(frozen=True)
class Distinct(Syntax):
    input: Input
    partitioner: Name | None
    parallel: int | None


@dataclass(frozen=True)
class Order(Syntax):
    input: Input
    keys: tuple[tuple[Name | Position | Range, bool], ...]
    """Each key, and whether it descends."""
    parallel: int | None


@dataclass(frozen=True)
class Limit(Syntax):
    input: Input
    count: Expression


@dataclass(frozen=True)
class Union(Syntax):
    inputs: tuple[Input, ...]
    on_schema: bool


@dataclass(frozen=True)
class Keyed(Syntax):
    """An input of GROUP or JOIN. ALL is the key 'all'."""

    input: Input
    keys: tuple[Item, ...]
    inner: bool = False


@dataclass(frozen=True)
class Group(Syntax):
    inputs: tuple[Keyed, ...]
    hint: Text | None
    partitioner: Name | None
    parallel: int | None


@dataclass(frozen=True)
class Join(Syntax):
    inputs: tuple[Keyed, ...]
    keep: typing.Literal["inner", "left", "right", "full"]
    hint: Text | None
    partitioner: Name | None
    parallel: int | None


@dataclass(frozen=True)
class Cross(Syntax):
    inputs: tuple[Input, ...]
    partitioner: Name | None
    parallel: int | None


@dataclass(frozen=True)
class Dimensions(Syntax):
    kind: typing.Literal["cube", "rollup"]
    items: tuple[Item, ...]


@dataclass(frozen=True)
class Cube(Syntax):
    input: Input
    dimensions: tuple[Dimensions, ...]
    parallel: int | None


@dataclass(frozen=True)
class Rank(Syntax):
    """With no keys, it numbers the rows."""

    input: Input
    keys: tuple[tuple[Name | Position | Range, bool], ...]
    dense: bool
    parallel: int | None


@dataclass(frozen=True)
class Sample(Syntax):
    input: Input
    share: Expression


@dataclass(frozen=True)
class Stream(Syntax):
    input: Input
    command: Text | Name
    """The text between backticks, or a name that DEFINE gave."""
    schema: TupleDeclaration | None


Input: TypeAlias = (
    Expression | Load | Foreach | Filter | Distinct | Order | Limit | Union | Group | Join
    | Cross | Cube | Rank | Sample | Stream
)  # fmt: skip
"""An alias or an operator; inside a FOREACH block, an expression or an operator on a bag."""


# Statements


@dataclass(frozen=True)
class Assign(Syntax):
    alias: Name | None
    value: Input


@dataclass(frozen=True)
class Store(Syntax):
    input: Input
    path: Text
    function: Function | None


@dataclass(frozen=True)
class Split(Syntax):
    input: Input
    branches: tuple[tuple[Name, Expression], ...]
    otherwise: Name | None
    otherwise_keeps_nulls: bool


@dataclass(frozen=True)
class Dump(Syntax):
    input: Input


@dataclass(frozen=True)
class Describe(Syntax):
    alias: Name


@dataclass(frozen=True)
class Define(Syntax):
    alias: Name
    function: Function


@dataclass(frozen=True)
class Set(Syntax):
    name: Text
    value: Text


@dataclass(frozen=True)
class Pipe(Syntax):
    """How a command gets or gives its rows."""

    file: Text | None
    """None for standard input or output."""
    function: Function | None


@dataclass(frozen=True)
class DefineCommand(Syntax):
    alias: Name
    command: Text
    ship: tuple[Text, ...] | None
    """None if there is no SHIP clause."""
    cache: tuple[Text, ...]
    inputs: tuple[Pipe, ...]
    outputs: tuple[Pipe, ...]


@dataclass(frozen=True)
class Register(Syntax):
    path: Text
    language: Name | None
    namespace: Name | None


@dataclass(frozen=True)
class Assert(Syntax):
    input: Input
    condition: Expression
    message: Text | None


@dataclass(frozen=True)
class ShowSetting(Syntax):
    """SET with no value. With no name either, it shows them all."""

    name: Text | None


@dataclass(frozen=True)
class Command(Syntax):
    """A file command, or `sh`."""

    name: str
    words: tuple[Text, ...]


@dataclass(frozen=True)
class Exec(Syntax):
    """Runs what is pending, and then a script that has aliases of its own."""

    script: Tree


@dataclass(frozen=True)
class Explain(Syntax):
    alias: Name | None
    script: Tree | None
    as_dot: bool
    file: Text | None


Statement: TypeAlias = (
    Assign | Store | Split | Dump | Describe | Define | DefineCommand | Register | Assert | Set
    | ShowSetting | Command | Exec | Explain
)  # fmt: skip
Tree: TypeAlias = tuple[Statement, ...]


# What is gone once a script is assembled


@dataclass(frozen=True)
class Import(Syntax):
    path: Text


@dataclass(frozen=True)
class Macro(Syntax):
    name: Name
    parameters: tuple[Name, ...]
    results: tuple[Name, ...]
    body: Span
    """With its braces."""


@dataclass(frozen=True)
class Argument(Text):
    is_quoted: bool


@dataclass(frozen=True)
class MacroCall(Syntax):
    name: Name
    arguments: tuple[Argument, ...]
    results: tuple[Name, ...]


@dataclass(frozen=True)
class Inclusion(Syntax):
    """`run`, or with `apart`, `exec`."""

    path: Text
    parameters: tuple[Text, ...]
    parameter_files: tuple[Text, ...]
    apart: bool


@dataclass(frozen=True)
class ExplainScript(Syntax):
    explain: Explain
    script: Inclusion


@dataclass(frozen=True)
class Quit(Syntax):
    pass


Written: TypeAlias = Statement | Import | Macro | MacroCall | Inclusion | ExplainScript | Quit
