"""What a bytearray really holds.

In Pig a value keeps its type when it enters a row, a tuple or a map that has no schema. Here it becomes its text, so
the few operators that would show the type look for it earlier in the plan.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import TypeAlias
from weakref import WeakKeyDictionary

from pigout.plan.nodes import Node, Rank, walk
from pigout_streaming.model import expressions as e
from pigout_streaming.model.operators import Aggregate, Filter, Group, Join, Limit, Project, Sort, Union, Unnest
from pigout_streaming.model.types import (
    NUMBERS,
    OPEN_TUPLE,
    BagType,
    MapType,
    Scalar,
    TupleType,
    Type,
    alike,
    holds,
    tuple_of,
)


@dataclass(frozen=True)
class HeldTuple:
    first: tuple["Held", ...]
    last: tuple["Held", ...] | None = None
    """None if there are no more fields. Otherwise any number of `rest` follow, and then these."""
    rest: "Held" = Scalar.BYTEARRAY

    def at(self, index: int) -> "Held":
        if index < len(self.first):
            return self.first[index]
        return None if self.last is None else _the_same([self.rest, *self.last])

    @property
    def every(self) -> tuple["Held", ...]:
        return self.first if self.last is None else (*self.first, self.rest, *self.last)


@dataclass(frozen=True)
class HeldBag:
    item: "Held"


@dataclass(frozen=True)
class HeldMap:
    value: "Held"
    by_key: tuple[tuple[str | None, "Held"], ...] = ()
    """What each key has, if the script spells all of them out."""


Held: TypeAlias = Scalar | HeldTuple | HeldBag | HeldMap | None
"""None is a value that is always null, and a bytearray is one that is not known to be anything else."""

_ANY_TUPLE = HeldTuple((), ())
_TEXTS = HeldTuple((), (), Scalar.CHARARRAY)
_COLUMNS: WeakKeyDictionary[Node, Sequence[Held]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Lineage:
    """Where an expression's values come from: the rows of a node and, in a nested operator, the tuples of a bag."""

    node: Node
    bag: e.Expr | None = None

    def held(self, expression: e.Expr) -> Held:
        for node in () if self.node in _COLUMNS else walk([self.node]):
            if node not in _COLUMNS:
                _COLUMNS[node] = _columns(node, [_COLUMNS[each] for each in node.inputs])
        row = _COLUMNS[self.node]
        return _held(expression, row, _item(_held(self.bag, row, None)) if self.bag else None)

    def revealed(self, expression: e.Expr) -> e.Expr:
        """A bytearray as the type that it is known to hold. Anything else stays as it is."""
        if expression.type != Scalar.BYTEARRAY or (type_ := _type(self.held(expression))) == Scalar.BYTEARRAY:
            return expression
        return e.Cast(expression, type_)

    def wholly_revealed(self, expression: e.Expr) -> e.Expr:
        """The same for each bytearray inside a tuple, a bag or a map."""
        type_ = _refined(expression.type, self.held(expression))
        return expression if alike(type_, expression.type) else e.Cast(expression, type_)

    def hides_only_text(self, expression: e.Expr) -> bool:
        """Whether it has bytearrays, and all are known to hold chararrays, as the pieces from STRSPLIT do."""
        return set(_hidden(expression.type, self.held(expression))) == {Scalar.CHARARRAY}


def _columns(node: Node, inputs: Sequence[Sequence[Held]]) -> Sequence[Held]:
    match node.op:
        case Project(values):
            return [_held(value, inputs[0], None) for value in values]
        case Filter() | Sort() | Limit() | Aggregate(_, ()):
            return inputs[0]
        case Unnest(column):
            return [_item(each) if index == column else each for index, each in enumerate(inputs[0])]
        case Union():
            return [_any_of(column) for column in zip(*inputs, strict=True)]
        case Rank():
            return [Scalar.LONG, *inputs[0]]
        case Join():
            return [*inputs[0], *inputs[1]]
        case Group(keys, items):
            key = _any_of(_held(each, row, None) for each, row in zip(keys, inputs, strict=True))
            return [key, *(HeldBag(_held(each, row, None)) for each, row in zip(items, inputs, strict=True))]
    return [_declared(type_) for type_ in node.types]


def _held(expression: e.Expr, row: Sequence[Held], item: Held) -> Held:
    def of(part: e.Expr) -> Held:
        return _held(part, row, item)

    match expression:
        case e.Column(index) if index < len(row):
            return row[index]
        case e.Item():
            return item
        case e.Literal(None) | e.Fail():
            return None
        case e.Cast(value, Scalar.BYTEARRAY):
            return of(value)
        case e.Cast(value, TupleType(None) | BagType(TupleType(None)) | MapType(Scalar.BYTEARRAY) as type_):
            if type(held := of(value)) is type(_declared(type_)):
                return held
        case e.GetField(owner, index) if isinstance(held := of(owner), HeldTuple):
            return held.at(index)
        case e.MakeTuple(values):
            return HeldTuple(tuple(map(of, values)))
        case e.Splice(parts):
            return reduce(_spliced, map(of, parts), HeldTuple(()))
        case e.Tail(owner, start) if isinstance(held := of(owner), HeldTuple):
            if start <= len(held.first):
                return replace(held, first=held.first[start:])
            return HeldTuple((), (), held.at(start) or Scalar.BYTEARRAY)
        case e.Call("STRSPLIT" | "REGEX_EXTRACT_ALL"):
            return _TEXTS
        case e.Call("STRSPLITTOBAG"):
            return HeldBag(_TEXTS)
        case e.Call("TOBAG", (fields,)) if isinstance(held := of(fields), HeldTuple):
            return HeldBag(HeldTuple((_the_same(held.every),)))
        case e.Call("BagToTuple", (bag,)) if isinstance(held := _item(of(bag)), HeldTuple):
            return HeldTuple((), (), _the_same(held.every))
        case e.Padded(owner) if isinstance(held := of(owner), HeldTuple):
            return held if held.last is not None else HeldTuple(held.first, ())
        case e.Conditional(_, one, other) | e.Coalesce(one, other):
            return _either(of(one), of(other))
        case e.MakeBag(items):
            return HeldBag(_any_of(map(of, items)))
        case e.MakeMap(keys, values):
            texts, each = [key.text for key in keys if isinstance(key, e.Literal)], list(map(of, values))
            return HeldMap(_any_of(each), tuple(zip(texts, each, strict=True)) if len(texts) == len(keys) else ())
        case e.Lookup(owner, key) if isinstance(held := of(owner), HeldMap):
            return dict(held.by_key).get(key, held.value)
        case e.BagMap(bag, body):
            return HeldBag(_held(body, row, _item(of(bag))))
        case e.BagFilter(bag) | e.BagSort(bag) | e.BagDistinct(bag) | e.BagLimit(bag) | e.BagPrefix(bag):
            return of(bag)
        case e.BagPairs(left, right):
            return HeldBag(HeldTuple((_item(of(left)), _item(of(right)))))
    return _declared(expression.type)


def _item(bag: Held) -> Held:
    return bag.item if isinstance(bag, HeldBag) else _ANY_TUPLE


def _spliced(one: HeldTuple, part: Held) -> HeldTuple:
    other = part if isinstance(part, HeldTuple) else _ANY_TUPLE
    if one.last is None:
        return replace(other, first=(*one.first, *other.first))
    if other.last is None:
        return replace(one, last=(*one.last, *other.first))
    return HeldTuple(one.first, other.last, _the_same([one.rest, *one.last, *other.first, other.rest]))


def _the_same(choices: Iterable[Held]) -> Held:
    kinds = set(choices) - {None}
    return kinds.pop() if len(kinds) == 1 else Scalar.BYTEARRAY


def _any_of(choices: Iterable[Held]) -> Held:
    return reduce(_either, choices, None)


def _either(one: Held, other: Held) -> Held:
    match one, other:
        case _ if other is None or one == other:
            return one
        case None, _:
            return other
        case HeldTuple(), HeldTuple():
            widths = {len(one.first), len(other.first)}
            first = tuple(_either(one.at(index), other.at(index)) for index in range(max(widths)))
            if one.last is None and other.last is None and len(widths) == 1:
                return HeldTuple(first)
            return HeldTuple(first, (), _the_same([one.at(len(first)), other.at(len(first))]))
        case HeldBag(), HeldBag():
            return HeldBag(_either(one.item, other.item))
        case HeldMap(), HeldMap():
            return HeldMap(_either(one.value, other.value))
        case Scalar(), Scalar() if one in NUMBERS and other in NUMBERS:
            return max(one, other, key=NUMBERS.index)
    return Scalar.BYTEARRAY


def _declared(type_: Type) -> Held:
    match type_:
        case TupleType(fields):
            return _ANY_TUPLE if fields is None else HeldTuple(tuple(_declared(field.type) for field in fields))
        case BagType(item):
            return HeldBag(_declared(item))
        case MapType(value):
            return HeldMap(_declared(value))
    return type_


def _refined(type_: Type, held: Held) -> Type:
    match type_, held:
        case Scalar.BYTEARRAY | TupleType(None), _ if type_ is Scalar.BYTEARRAY or isinstance(held, HeldTuple):
            return _type(held)
        case TupleType(fields), HeldTuple() if fields:
            return tuple_of(*(_refined(field.type, held.at(index)) for index, field in enumerate(fields)))
        case BagType(item), HeldBag() if isinstance(refined := _refined(item, held.item), TupleType):
            return BagType(refined)
        case MapType(value), HeldMap():
            return MapType(_refined(value, held.value))
    return type_


def _hidden(type_: Type, held: Held) -> Iterator[Held]:
    """What each bytearray of a type holds."""
    match type_, held:
        case TupleType(None), HeldTuple():
            yield from held.every
        case TupleType(fields), HeldTuple() if fields:
            for index, field in enumerate(fields):
                yield from _hidden(field.type, held.at(index))
        case (BagType(inner), HeldBag(its)) | (MapType(inner), HeldMap(its)):
            yield from _hidden(inner, its)
        case _ if holds(type_, [Scalar.BYTEARRAY]):
            yield Scalar.BYTEARRAY


def _type(held: Held) -> Type:
    match held:
        case HeldTuple():
            return _tuple_type(held)
        case HeldBag(item):
            return BagType(_tuple_type(item))
        case HeldMap(value):
            return MapType(_type(value))
    return held or Scalar.BYTEARRAY


def _tuple_type(held: Held) -> TupleType:
    if isinstance(held, HeldTuple) and held.first and held.last is None:
        return tuple_of(*map(_type, held.first))
    return OPEN_TUPLE
