"""What a bytearray really holds.

In Pig a value keeps its type when it enters a row, a tuple or a map that has no schema. Here it becomes its text, so
the few operators that would show the type look for it earlier in the plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from weakref import WeakKeyDictionary

from pigout.plan.held import (
    Held,
    HeldBag,
    HeldMap,
    HeldTuple,
    any_of,
    bag_item,
    declared,
    either,
    held_type,
    hidden,
    refined_type,
    spliced,
    the_same,
)
from pigout.plan.nodes import Node, Rank, walk
from pigout_streaming.model import expressions as e
from pigout_streaming.model.operators import Aggregate, Filter, Group, Join, Limit, Project, Sort, Union, Unnest
from pigout_streaming.model.types import (
    BagType,
    MapType,
    Scalar,
    TupleType,
    alike,
)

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
        return _held(expression, row, bag_item(_held(self.bag, row, None)) if self.bag else None)

    def revealed(self, expression: e.Expr) -> e.Expr:
        """A bytearray as the type that it is known to hold. Anything else stays as it is."""
        if expression.type != Scalar.BYTEARRAY or (type_ := held_type(self.held(expression))) == Scalar.BYTEARRAY:
            return expression
        return e.Cast(expression, type_)

    def wholly_revealed(self, expression: e.Expr) -> e.Expr:
        """The same for each bytearray inside a tuple, a bag or a map."""
        type_ = refined_type(expression.type, self.held(expression))
        return expression if alike(type_, expression.type) else e.Cast(expression, type_)

    def hides_only_text(self, expression: e.Expr) -> bool:
        """Whether it has bytearrays, and all are known to hold chararrays, as the pieces from STRSPLIT do."""
        return set(hidden(expression.type, self.held(expression))) == {Scalar.CHARARRAY}


def _columns(node: Node, inputs: Sequence[Sequence[Held]]) -> Sequence[Held]:
    match node.op:
        case Project(values):
            return [_held(value, inputs[0], None) for value in values]
        case Filter() | Sort() | Limit() | Aggregate(_, ()):
            return inputs[0]
        case Unnest(column):
            return [bag_item(each) if index == column else each for index, each in enumerate(inputs[0])]
        case Union():
            return [any_of(column) for column in zip(*inputs, strict=True)]
        case Rank():
            return [Scalar.LONG, *inputs[0]]
        case Join():
            return [*inputs[0], *inputs[1]]
        case Group(keys, items):
            key = any_of(_held(each, row, None) for each, row in zip(keys, inputs, strict=True))
            return [key, *(HeldBag(_held(each, row, None)) for each, row in zip(items, inputs, strict=True))]
    return [declared(type_) for type_ in node.types]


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
            if type(held := of(value)) is type(declared(type_)):
                return held
        case e.GetField(owner, index) if isinstance(held := of(owner), HeldTuple):
            return held.at(index)
        case e.MakeTuple(values):
            return HeldTuple(tuple(map(of, values)))
        case e.Splice(parts):
            return reduce(spliced, map(of, parts), HeldTuple(()))
        case e.Tail(owner, start) if isinstance(held := of(owner), HeldTuple):
            if start <= len(held.first):
                return replace(held, first=held.first[start:])
            return HeldTuple((), (), held.at(start) or Scalar.BYTEARRAY)
        case e.Call("STRSPLIT" | "REGEX_EXTRACT_ALL"):
            return _TEXTS
        case e.Call("STRSPLITTOBAG"):
            return HeldBag(_TEXTS)
        case e.Call("TOBAG", (fields,)) if isinstance(held := of(fields), HeldTuple):
            return HeldBag(HeldTuple((the_same(held.every),)))
        case e.Call("BagToTuple", (bag,)) if isinstance(held := bag_item(of(bag)), HeldTuple):
            return HeldTuple((), (), the_same(held.every))
        case e.Padded(owner) if isinstance(held := of(owner), HeldTuple):
            return held if held.last is not None else HeldTuple(held.first, ())
        case e.Conditional(_, one, other) | e.Coalesce(one, other):
            return either(of(one), of(other))
        case e.MakeBag(items):
            return HeldBag(any_of(map(of, items)))
        case e.MakeMap(keys, values):
            texts, each = [key.text for key in keys if isinstance(key, e.Literal)], list(map(of, values))
            return HeldMap(any_of(each), tuple(zip(texts, each, strict=True)) if len(texts) == len(keys) else ())
        case e.Lookup(owner, key) if isinstance(held := of(owner), HeldMap):
            return dict(held.by_key).get(key, held.value)
        case e.BagMap(bag, body):
            return HeldBag(_held(body, row, bag_item(of(bag))))
        case e.BagFilter(bag) | e.BagSort(bag) | e.BagDistinct(bag) | e.BagLimit(bag) | e.BagPrefix(bag):
            return of(bag)
        case e.BagPairs(left, right):
            return HeldBag(HeldTuple((bag_item(of(left)), bag_item(of(right)))))
    return declared(expression.type)
