"""The syntax tree. Every node knows the text that it came from."""

from __future__ import annotations

import typing
from typing import TypeAlias

from msgspec import Struct

from pigout.source import Span
from pigout_streaming.model.types import Scalar


class Syntax(Struct, frozen=True):
    span: Span


class Name(Syntax, frozen=True):
    """A field, an alias or a function. `@` is the alias of the latest relation."""

    text: str


class Text(Syntax, frozen=True):
    """Quoted text that is not an expression: a path, a hint or a function's setting."""

    value: str


# Types


class FieldDeclaration(Syntax, frozen=True):
    name: str | None
    type: DeclaredType | None


class TupleDeclaration(Syntax, frozen=True):
    fields: tuple[FieldDeclaration, ...]


class BagDeclaration(Syntax, frozen=True):
    item: TupleDeclaration
    item_name: str | None


class MapDeclaration(Syntax, frozen=True):
    value: DeclaredType | None


DeclaredType: TypeAlias = Scalar | TupleDeclaration | BagDeclaration | MapDeclaration


# Expressions


class Position(Syntax, frozen=True):
    index: int


class Constant(Syntax, frozen=True):
    """A scalar, as `Literal` holds it."""

    text: str | None
    type: Scalar


class Range(Syntax, frozen=True):
    """`first .. last`. With neither end, it is `*`."""

    first: Name | Position | None
    last: Name | Position | None


class Arithmetic(Syntax, frozen=True):
    operator: typing.Literal["+", "-", "*", "/", "%"]
    left: Expression
    right: Expression


class Comparison(Syntax, frozen=True):
    operator: typing.Literal["==", "!=", "<", "<=", ">", ">="]
    left: Expression
    right: Expression


class Logic(Syntax, frozen=True):
    operator: typing.Literal["and", "or"]
    terms: tuple[Expression, ...]


class Unary(Syntax, frozen=True):
    operator: typing.Literal["-", "not", "is null", "is not null"]
    value: Expression


class Matches(Syntax, frozen=True):
    text: Expression
    pattern: Expression


class Choice(Syntax, frozen=True):
    """CASE, or `?:`, which is a CASE with one branch."""

    conditions: tuple[Expression, ...]
    results: tuple[Expression, ...]
    otherwise: Expression | None


class Cast(Syntax, frozen=True):
    type: DeclaredType
    value: Expression


class Call(Syntax, frozen=True):
    function: Name
    arguments: tuple[Item, ...]


class Construct(Syntax, frozen=True):
    """`(...)`, `{...}` or `[...]`. A map's items are its keys and values in turn."""

    kind: typing.Literal["tuple", "bag", "map", "constant map"]
    items: tuple[Item, ...]


class Dereference(Syntax, frozen=True):
    owner: Expression
    fields: tuple[Name | Position, ...]


class Lookup(Syntax, frozen=True):
    owner: Expression
    key: str


Expression: TypeAlias = (
    Name | Position | Constant | Arithmetic | Comparison | Logic | Unary | Matches | Choice
    | Cast | Call | Construct | Dereference | Lookup
)  # fmt: skip
Item: TypeAlias = Expression | Range


# Operators


class Function(Syntax, frozen=True):
    """A function with its settings, as USING and DEFINE name it."""

    name: Name
    settings: tuple[Text, ...]


class Load(Syntax, frozen=True):
    paths: Text
    function: Function | None
    schema: TupleDeclaration | None


class Generated(Syntax, frozen=True):
    item: Item
    flatten: bool
    schema: TupleDeclaration | None


class Foreach(Syntax, frozen=True):
    input: Input
    block: tuple[Assign, ...]
    generated: tuple[Generated, ...]


class Filter(Syntax, frozen=True):
    input: Input
    condition: Expression


class Distinct(Syntax, frozen=True):
    input: Input
    partitioner: Name | None
    parallel: int | None


class Order(Syntax, frozen=True):
    input: Input
    keys: tuple[tuple[Name | Position | Range, bool], ...]
    """Each key, and whether it descends."""
    parallel: int | None


class Limit(Syntax, frozen=True):
    input: Input
    count: Expression


class Union(Syntax, frozen=True):
    inputs: tuple[Input, ...]
    on_schema: bool


class Keyed(Syntax, frozen=True):
    """An input of GROUP or JOIN. ALL is the key 'all'."""

    input: Input
    keys: tuple[Item, ...]
    inner: bool = False


class Group(Syntax, frozen=True):
    inputs: tuple[Keyed, ...]
    hint: Text | None
    partitioner: Name | None
    parallel: int | None


class Join(Syntax, frozen=True):
    inputs: tuple[Keyed, ...]
    keep: typing.Literal["inner", "left", "right", "full"]
    hint: Text | None
    partitioner: Name | None
    parallel: int | None


class Cross(Syntax, frozen=True):
    inputs: tuple[Input, ...]
    partitioner: Name | None
    parallel: int | None


class Dimensions(Syntax, frozen=True):
    kind: typing.Literal["cube", "rollup"]
    items: tuple[Item, ...]


class Cube(Syntax, frozen=True):
    input: Input
    dimensions: tuple[Dimensions, ...]
    parallel: int | None


class Rank(Syntax, frozen=True):
    """With no keys, it numbers the rows."""

    input: Input
    keys: tuple[tuple[Name | Position | Range, bool], ...]
    dense: bool
    parallel: int | None


class Sample(Syntax, frozen=True):
    input: Input
    share: Expression


class Stream(Syntax, frozen=True):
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


class Assign(Syntax, frozen=True):
    alias: Name | None
    value: Input


class Store(Syntax, frozen=True):
    input: Input
    path: Text
    function: Function | None


class Split(Syntax, frozen=True):
    input: Input
    branches: tuple[tuple[Name, Expression], ...]
    otherwise: Name | None
    otherwise_keeps_nulls: bool


class Dump(Syntax, frozen=True):
    input: Input


class Describe(Syntax, frozen=True):
    alias: Name


class Define(Syntax, frozen=True):
    alias: Name
    function: Function


class Set(Syntax, frozen=True):
    name: Text
    value: Text


class Pipe(Syntax, frozen=True):
    """How a command gets or gives its rows."""

    file: Text | None
    """None for standard input or output."""
    function: Function | None


class DefineCommand(Syntax, frozen=True):
    alias: Name
    command: Text
    ship: tuple[Text, ...] | None
    """None if there is no SHIP clause."""
    cache: tuple[Text, ...]
    inputs: tuple[Pipe, ...]
    outputs: tuple[Pipe, ...]


class Register(Syntax, frozen=True):
    path: Text
    language: Name | None
    namespace: Name | None


class Assert(Syntax, frozen=True):
    input: Input
    condition: Expression
    message: Text | None


class ShowSetting(Syntax, frozen=True):
    """SET with no value. With no name either, it shows them all."""

    name: Text | None


class Command(Syntax, frozen=True):
    """A file command, or `sh`."""

    name: str
    words: tuple[Text, ...]


class Exec(Syntax, frozen=True):
    """Runs what is pending, and then a script that has aliases of its own."""

    script: Tree


class Explain(Syntax, frozen=True):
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


class Import(Syntax, frozen=True):
    path: Text


class Macro(Syntax, frozen=True):
    name: Name
    parameters: tuple[Name, ...]
    results: tuple[Name, ...]
    body: Span
    """With its braces."""


class Argument(Text, frozen=True):
    is_quoted: bool


class MacroCall(Syntax, frozen=True):
    name: Name
    arguments: tuple[Argument, ...]
    results: tuple[Name, ...]


class Inclusion(Syntax, frozen=True):
    """`run`, or with `apart`, `exec`."""

    path: Text
    parameters: tuple[Text, ...]
    parameter_files: tuple[Text, ...]
    apart: bool


class ExplainScript(Syntax, frozen=True):
    explain: Explain
    script: Inclusion


class Quit(Syntax, frozen=True):
    pass


Written: TypeAlias = Statement | Import | Macro | MacroCall | Inclusion | ExplainScript | Quit
