"""The type of a value as it is while Pig runs, which can say more than its schema."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import TypeAlias

from pigout_streaming.model.types import (
    NUMBERS,
    OPEN_TUPLE,
    BagType,
    MapType,
    Scalar,
    TupleType,
    Type,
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
        return None if self.last is None else the_same([self.rest, *self.last])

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

ANY_TUPLE = HeldTuple((), ())


def bag_item(bag: Held) -> Held:
    return bag.item if isinstance(bag, HeldBag) else ANY_TUPLE


def spliced(one: HeldTuple, part: Held) -> HeldTuple:
    other = part if isinstance(part, HeldTuple) else ANY_TUPLE
    if one.last is None:
        return replace(other, first=(*one.first, *other.first))
    if other.last is None:
        return replace(one, last=(*one.last, *other.first))
    return HeldTuple(one.first, other.last, the_same([one.rest, *one.last, *other.first, other.rest]))


def the_same(choices: Iterable[Held]) -> Held:
    kinds = set(choices) - {None}
    return kinds.pop() if len(kinds) == 1 else Scalar.BYTEARRAY


def any_of(choices: Iterable[Held]) -> Held:
    return reduce(either, choices, None)


def either(one: Held, other: Held) -> Held:
    match one, other:
        case _ if other is None or one == other:
            return one
        case None, _:
            return other
        case HeldTuple(), HeldTuple():
            widths = {len(one.first), len(other.first)}
            first = tuple(either(one.at(index), other.at(index)) for index in range(max(widths)))
            if one.last is None and other.last is None and len(widths) == 1:
                return HeldTuple(first)
            return HeldTuple(first, (), the_same([one.at(len(first)), other.at(len(first))]))
        case HeldBag(), HeldBag():
            return HeldBag(either(one.item, other.item))
        case HeldMap(), HeldMap():
            return HeldMap(either(one.value, other.value))
        case Scalar(), Scalar() if one in NUMBERS and other in NUMBERS:
            return max(one, other, key=NUMBERS.index)
    return Scalar.BYTEARRAY


def declared(type_: Type) -> Held:
    match type_:
        case TupleType(fields):
            return ANY_TUPLE if fields is None else HeldTuple(tuple(declared(field.type) for field in fields))
        case BagType(item):
            return HeldBag(declared(item))
        case MapType(value):
            return HeldMap(declared(value))
    return type_


def refined_type(type_: Type, held: Held) -> Type:
    match type_, held:
        case Scalar.BYTEARRAY | TupleType(None), _ if type_ is Scalar.BYTEARRAY or isinstance(held, HeldTuple):
            return held_type(held)
        case TupleType(fields), HeldTuple() if fields:
            return tuple_of(*(refined_type(field.type, held.at(index)) for index, field in enumerate(fields)))
        case BagType(item), HeldBag() if isinstance(refined := refined_type(item, held.item), TupleType):
            return BagType(refined)
        case MapType(value), HeldMap():
            return MapType(refined_type(value, held.value))
    return type_


def hidden(type_: Type, held: Held) -> Iterator[Held]:
    """What each bytearray of a type holds."""
    match type_, held:
        case TupleType(None), HeldTuple():
            yield from held.every
        case TupleType(fields), HeldTuple() if fields:
            for index, field in enumerate(fields):
                yield from hidden(field.type, held.at(index))
        case (BagType(inner), HeldBag(its)) | (MapType(inner), HeldMap(its)):
            yield from hidden(inner, its)
        case _ if holds(type_, [Scalar.BYTEARRAY]):
            yield Scalar.BYTEARRAY


def held_type(held: Held) -> Type:
    match held:
        case HeldTuple():
            return _tuple_type(held)
        case HeldBag(item):
            return BagType(_tuple_type(item))
        case HeldMap(value):
            return MapType(held_type(value))
    return held or Scalar.BYTEARRAY


def _tuple_type(held: Held) -> TupleType:
    if isinstance(held, HeldTuple) and held.first and held.last is None:
        return tuple_of(*map(held_type, held.first))
    return OPEN_TUPLE
