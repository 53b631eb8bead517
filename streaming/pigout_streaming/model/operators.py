"""Operators over relations. Columns are known by position; names end at the logical plan."""

from __future__ import annotations

import typing
from collections.abc import Sequence
from typing import TypeAlias, assert_never

from msgspec import Struct

from pigout_streaming.model.expressions import Expr, Folding, tuple_type
from pigout_streaming.model.types import BagType, Type
from pigout_streaming.model.user_code import UserFolding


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

    With no keys, every row matches every other.
    """

    left_keys: tuple[Expr, ...]
    right_keys: tuple[Expr, ...]
    keep: typing.Literal["inner", "left", "right", "full"] = "inner"
    hint: typing.Literal["replicated", "skewed", "merge"] | None = None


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


Operator: TypeAlias = Project | Filter | Unnest | Union | Join | Group | Aggregate | Sort | Limit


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
        case Filter() | Union() | Aggregate() | Sort() | Limit():
            return inputs[0]
    assert_never(operator)


def expressions_by_input(operator: Operator) -> tuple[tuple[Expr, ...], ...]:
    """The expressions that the operator evaluates on the rows of its first input, its second, and so on."""
    match operator:
        case Project(values) | Sort(values):
            return (values,)
        case Filter(condition):
            return ((condition,),)
        case Join(left_keys, right_keys):
            return (left_keys, right_keys)
        case Group(keys, items):
            return tuple(zip(keys, items, strict=True))
    return ()
