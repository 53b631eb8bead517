"""Operators over relations. Columns are known by position; names end at the logical plan."""

from __future__ import annotations

import typing
from collections.abc import Sequence
from typing import TypeAlias, assert_never

from msgspec import Struct

from pigout_streaming.model.expressions import Expr, Folding, tuple_type
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Scalar, Type
from pigout_streaming.model.user_code import ShippedFile, UserFolding


class Operation(Struct, frozen=True, tag=True, tag_field="kind"):
    """The base of every operator."""


class Project(Operation, frozen=True):
    """One or more columns, computed from each row."""

    values: tuple[Expr, ...]


class Filter(Operation, frozen=True):
    condition: Expr


class Unnest(Operation, frozen=True):
    """One row for each tuple of a bag column, with the tuple in the bag's place.

    An empty bag gives no row, and a null bag one row with a null tuple.
    """

    column: int


class Union(Operation, frozen=True):
    """The rows of all inputs, whose columns are alike."""


class Join(Operation, frozen=True):
    """The left input's columns, then the right's. A key with a null in it matches nothing.

    With no keys, every row matches every other. That is CROSS or, if it keeps the left, a relation read as a scalar.
    """

    left_keys: tuple[Expr, ...]
    right_keys: tuple[Expr, ...]
    keep: typing.Literal["inner", "left", "right", "full"] = "inner"
    hint: typing.Literal["replicated", "skewed", "merge"] | None = None

    @property
    def is_cross(self) -> bool:
        return not self.left_keys and self.keep == "inner"

    @property
    def is_scalar(self) -> bool:
        """Its right side has one row at most, so the left's rows keep their number and order."""
        return not self.left_keys and self.keep == "left"


class Group(Operation, frozen=True):
    """GROUP and COGROUP: the key, then one bag for each input.

    `keys[i]` is the key of input i's row, a `MakeTuple` when it has several parts, and `items[i]` is the tuple that
    the row adds to its bag. Keys that are null, or tuples with a null field, group only within one input.
    """

    keys: tuple[Expr, ...]
    items: tuple[Expr, ...]


class Aggregate(Operation, frozen=True):
    """One row for each value of the leading columns, with each later column folded. With no folding, DISTINCT.

    It may be applied to parts of its input first, any number of times: that is all a combiner is.
    """

    key_count: int
    foldings: tuple[Folding | UserFolding, ...] = ()


class Sort(Operation, frozen=True):
    """Null is the smallest value. With a `limit`, only the first rows are kept."""

    keys: tuple[Expr, ...]
    descending: tuple[bool, ...]
    limit: int | None = None


class Limit(Operation, frozen=True):
    """The first rows, in the input's order if it has one."""

    count: int


class RankPiece(Operation, frozen=True):
    """Puts two longs before each row: the number of its piece, and its rank there. With no keys, rows are counted off.

    A piece is what one task has in hand at once. Pieces are numbered by `source`, then in the order of their data.
    """

    keys: tuple[Expr, ...]
    descending: tuple[bool, ...]
    dense: bool
    source: int


class RankWhole(Operation, frozen=True):
    """Makes one rank of a `RankPiece`'s two. The second input has each piece's number, and the ranks that it uses."""


class Pipe(Struct, frozen=True):
    """How a command gets or gives its lines."""

    file: str | None = None
    """In the command's working folder; None for standard input or output."""
    separator: str = "\t"


class Stream(Operation, frozen=True):
    """Passes all the rows of a task, which are bytearrays or open tuples, through one run of a shell command."""

    command: str
    width: int | None
    """How many fields to read from each line; None for all, as an open tuple."""
    input: Pipe = Pipe()
    output: Pipe = Pipe()
    files: tuple[ShippedFile, ...] = ()
    """What the command finds in its working folder."""
    variables: tuple[tuple[str, str], ...] = ()
    """Added to its environment."""


Operator: TypeAlias = (
    Project | Filter | Unnest | Union | Join | Group | Aggregate | Sort | Limit | RankPiece | RankWhole | Stream
)


def output_types(operator: Operator, inputs: Sequence[tuple[Type, ...]]) -> tuple[Type, ...]:
    match operator:
        case Project(values):
            return tuple(value.type for value in values)
        case Unnest(column):
            bag = inputs[0][column]
            assert isinstance(bag, BagType), bag
            return (*inputs[0][:column], bag.item, *inputs[0][column + 1 :])
        case Join():
            return (*inputs[0], *inputs[1])
        case Group(keys, items):
            return (keys[0].type, *(BagType(tuple_type(item)) for item in items))
        case RankPiece():
            return (Scalar.LONG, Scalar.LONG, *inputs[0])
        case RankWhole():
            return inputs[0][1:]
        case Stream(width=width):
            return (OPEN_TUPLE,) if width is None else (Scalar.BYTEARRAY,) * width
        case Filter() | Union() | Aggregate() | Sort() | Limit():
            return inputs[0]
    assert_never(operator)


def expressions_by_input(operator: Operator) -> tuple[tuple[Expr, ...], ...]:
    """The expressions that the operator evaluates on the rows of its first input, its second, and so on."""
    match operator:
        case Project(values) | Sort(values) | RankPiece(values):
            return (values,)
        case Filter(condition):
            return ((condition,),)
        case Join(left_keys, right_keys):
            return (left_keys, right_keys)
        case Group(keys, items):
            return tuple(zip(keys, items, strict=True))
    return ()
