"""Typed expressions. Every cast is explicit: the operands of an operator already have one type."""

from __future__ import annotations

import typing
from enum import StrEnum
from typing import TypeAlias

from msgspec import Struct

from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, Scalar, TupleType, Type, field_type, tuple_of
from pigout_streaming.model.user_code import UserFolding, UserFunction

FAIL_MARK = "pigout-fail: "
"""In the text of a task's exception, what follows this is a message for the user."""


class Expression(Struct, frozen=True, cache_hash=True, tag=True, tag_field="kind"):
    """The base of every expression. Each has a `type`."""


class Column(Expression, frozen=True):
    """A column of the operator's input row. It means the same inside the body of a bag operation."""

    index: int
    type: Type


class Item(Expression, frozen=True):
    """The current tuple of the innermost bag operation whose body this is in."""

    type: TupleType


class Literal(Expression, frozen=True):
    """A scalar as Python's `int` and `float` read it, `true`, `false` or plain text; or a null of any type.

    It is kept as text so that -0.0 differs from 0.0 and infinity survives JSON.
    """

    text: str | None
    type: Type


class Cast(Expression, frozen=True):
    """Pig's cast. Any type may be cast to bytearray, which gives the text that PigStorage writes for it."""

    value: Expr
    type: Type


class Dumped(Expression, frozen=True):
    """The text that DUMP shows for a value. Only its maps differ from those of a cast to bytearray."""

    value: Expr

    @property
    def type(self) -> Type:
        return Scalar.BYTEARRAY


class Arithmetic(Expression, frozen=True):
    operator: typing.Literal["+", "-", "*", "/", "%"]
    left: Expr
    right: Expr

    @property
    def type(self) -> Type:
        return self.left.type


class Negate(Expression, frozen=True):
    value: Expr

    @property
    def type(self) -> Type:
        return self.value.type


class Predicate(Expression, frozen=True):
    @property
    def type(self) -> Type:
        return Scalar.BOOLEAN


class Compare(Predicate, frozen=True):
    operator: typing.Literal["==", "!=", "<", "<=", ">", ">="]
    left: Expr
    right: Expr


class And(Predicate, frozen=True):
    terms: tuple[Expr, ...]


class Or(Predicate, frozen=True):
    terms: tuple[Expr, ...]


class Not(Predicate, frozen=True):
    value: Expr


class IsNull(Predicate, frozen=True):
    value: Expr


class Conditional(Expression, frozen=True):
    """Pig's `condition ? then : otherwise`, which is null when the condition is."""

    condition: Expr
    then: Expr
    otherwise: Expr

    @property
    def type(self) -> Type:
        return self.then.type


class Coalesce(Expression, frozen=True):
    value: Expr
    fallback: Expr

    @property
    def type(self) -> Type:
        return self.value.type


class Call(Expression, frozen=True):
    """A built-in function, by the name that `builtins` gave it."""

    function: str
    arguments: tuple[Expr, ...]
    type: Type


class UserCall(Expression, frozen=True):
    function: UserFunction
    arguments: tuple[Expr, ...]
    type: Type


class Fail(Expression, frozen=True):
    """Fails the run with a message for the user, if a row gets this far."""

    message: Expr
    type: Type


class GetField(Expression, frozen=True):
    """Null for a null tuple, and past the end of an open one."""

    owner: Expr
    index: int

    @property
    def type(self) -> Type:
        return field_type(tuple_type(self.owner), self.index)


class MakeTuple(Expression, frozen=True):
    """A tuple of one or more values."""

    values: tuple[Expr, ...]

    @property
    def type(self) -> TupleType:
        return tuple_of(*(value.type for value in self.values))


class Splice(Expression, frozen=True):
    """An open tuple of all the fields of some tuples, typed or open. A null open part adds one null field."""

    parts: tuple[Expr, ...]

    @property
    def type(self) -> TupleType:
        return OPEN_TUPLE


class Tail(Expression, frozen=True):
    """An open tuple without its first `start` fields."""

    owner: Expr
    start: int

    @property
    def type(self) -> TupleType:
        return OPEN_TUPLE


class Padded(Expression, frozen=True):
    """An open tuple, with nulls added if it has fewer than `width` fields."""

    owner: Expr
    width: int

    @property
    def type(self) -> TupleType:
        return OPEN_TUPLE


class MakeBag(Expression, frozen=True):
    items: tuple[Expr, ...]
    type: BagType


class MakeMap(Expression, frozen=True):
    """Of two entries with one key, the later wins."""

    keys: tuple[Expr, ...]
    values: tuple[Expr, ...]
    type: MapType


class Lookup(Expression, frozen=True):
    owner: Expr
    key: str

    @property
    def type(self) -> Type:
        owner = self.owner.type
        assert isinstance(owner, MapType)
        return owner.value


class BagOperation(Expression, frozen=True):
    """Makes a bag from a bag, keeping its order unless it says otherwise. A null bag stays null.

    Every expression field but `bag` is a *body*: it is evaluated for each tuple, which it sees as `Item`.
    """

    bag: Expr

    @property
    def type(self) -> BagType:
        return bag_type(self.bag)


class BagFilter(BagOperation, frozen=True):
    condition: Expr


class BagMap(BagOperation, frozen=True):
    item: Expr

    @property
    def type(self) -> BagType:
        return BagType(tuple_type(self.item))


class BagFlatMap(BagOperation, frozen=True):
    """All the tuples of the bags that `items` gives. A null bag among them gives one null tuple, as FLATTEN does."""

    items: Expr

    @property
    def type(self) -> BagType:
        return bag_type(self.items)


class BagDistinct(BagOperation, frozen=True):
    """The distinct tuples, in ascending order."""


class BagSort(BagOperation, frozen=True):
    keys: tuple[Expr, ...]
    descending: tuple[bool, ...]


class BagLimit(BagOperation, frozen=True):
    count: int


class BagPrefix(Expression, frozen=True):
    """The first tuples of a bag, where their number is a computed long that is not negative."""

    bag: Expr
    count: Expr

    @property
    def type(self) -> BagType:
        return bag_type(self.bag)


class BagPairs(Expression, frozen=True):
    """Each tuple of one bag with each of another, as tuples of two tuples. Neither bag is null."""

    left: Expr
    right: Expr

    @property
    def type(self) -> BagType:
        return BagType(tuple_of(bag_type(self.left).item, bag_type(self.right).item))


class Folding(StrEnum):
    """A way to fold values into one, skipping nulls. Folding partial results gives the result of the whole."""

    SUM = "sum"
    """Of longs, wrapping as Java does, or of doubles."""
    MIN = "min"
    MAX = "max"


class Fold(Expression, frozen=True):
    """Folds the first field of a bag's tuples; null when there is no value.

    Pig's aggregate functions are all written with `Fold` and `Count`, so rules need to know only these two.
    """

    folding: Folding | UserFolding
    bag: Expr

    @property
    def type(self) -> Type:
        return field_type(bag_type(self.bag).item, 0)


class Count(Expression, frozen=True):
    """The number of tuples in a bag; null for a null bag."""

    bag: Expr

    @property
    def type(self) -> Type:
        return Scalar.LONG


Expr: TypeAlias = (
    Column | Item | Literal | Cast | Dumped | Call | UserCall | Fail
    | Arithmetic | Negate | Compare | And | Or | Not | IsNull | Conditional | Coalesce
    | GetField | MakeTuple | Splice | Tail | Padded | MakeBag | MakeMap | Lookup
    | BagFilter | BagMap | BagFlatMap | BagDistinct | BagSort | BagLimit | BagPrefix | BagPairs | Fold | Count
)  # fmt: skip


def tuple_type(expression: Expr) -> TupleType:
    type_ = expression.type
    assert isinstance(type_, TupleType), type_
    return type_


def bag_type(expression: Expr) -> BagType:
    type_ = expression.type
    assert isinstance(type_, BagType), type_
    return type_


def null(type_: Type) -> Literal:
    return Literal(None, type_)


def columns(types: typing.Iterable[Type]) -> tuple[Column, ...]:
    return tuple(Column(index, type_) for index, type_ in enumerate(types))
