"""Which parts of each relation the rest of the plan reads."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from pigout.plan.nodes import Dump, Node, Rank, Store, walk
from pigout_streaming.model.expressions import (
    BagFilter,
    BagLimit,
    BagMap,
    BagOperation,
    BagSort,
    Coalesce,
    Column,
    Count,
    Expr,
    Fold,
    GetField,
    Item,
    Lookup,
    MakeBag,
    MakeTuple,
    Padded,
)
from pigout_streaming.model.operators import Aggregate, Filter, Group, Join, Limit, Project, Sort, Stream, Union, Unnest
from pigout_streaming.model.traversal import children

Parts: TypeAlias = dict[int | str, "Need"]
"""Columns of a row, fields of a tuple or of a bag's tuples, or keys of a map. What is absent is not read."""
Need: TypeAlias = Parts | None
WHOLE: Need = None
_ITEM = "item"


def needs_of(plan: Sequence[Node]) -> dict[Node, Parts]:
    order = walk(plan)
    needs: dict[Node, Parts] = {node: {} for node in order}
    for node in reversed(order):
        for source, need in zip(node.inputs, input_needs(node, needs[node]), strict=True):
            needs[source] = _merged(needs[source], need)
    return needs


def input_needs(node: Node, need: Parts) -> list[Parts]:
    """What the node reads of each input in order to give `need`."""
    match node.op:
        case Store() | Dump() | Stream():
            return [dict.fromkeys(range(len(node.inputs[0].types)), WHOLE)]
        case Project(values):
            return [_reads(MakeTuple(values), need)]
        case Filter(condition):
            return [_merged(need, _reads(condition, WHOLE))]
        case Sort(keys):
            return [_merged(need, _read_whole(keys))]
        case Rank(keys):
            return [_merged({int(index) - 1: each for index, each in need.items() if index != 0}, _read_whole(keys))]
        case Unnest(column):
            return [_merged(need, {column: {}})]
        case Union() | Limit():
            return [need] * len(node.inputs)
        case Aggregate(key_count):
            return [dict.fromkeys([*range(key_count), *need], WHOLE)]
        case Join(left_keys, right_keys):
            width = len(node.inputs[0].types)
            left: Parts = {index: need[index] for index in range(width) if index in need}
            right: Parts = {index - width: need[index] for index in range(width, len(node.types)) if index in need}
            return [_merged(left, _read_whole(left_keys)), _merged(right, _read_whole(right_keys))]
        case Group(keys, items):
            return [
                _merged(_reads(key, WHOLE), _reads(item, need.get(bag, {})))
                for bag, (key, item) in enumerate(zip(keys, items, strict=True), 1)
            ]
    return []


def _merged(one: Parts, other: Parts) -> Parts:
    return one | {key: _either(one[key], need) if key in one else need for key, need in other.items()}


def _either(one: Need, other: Need) -> Need:
    return WHOLE if one is None or other is None else _merged(one, other)


def _all_of(reads: Iterable[Parts]) -> Parts:
    result: Parts = {}
    for each in reads:
        result = _merged(result, each)
    return result


def _read_whole(expressions: Iterable[Expr]) -> Parts:
    return _all_of(_reads(expression, WHOLE) for expression in expressions)


def _reads(expression: Expr, need: Need) -> Parts:
    """The columns read in order to give `need` of the expression; in a body, also the parts of its `_ITEM`."""
    match expression:
        case Column(index):
            return {index: need}
        case Item():
            return {_ITEM: need}
        case GetField(owner, index):
            return _reads(owner, {index: need})
        case Padded(owner):
            return _reads(owner, need)
        case Lookup(owner, key):
            return _reads(owner, {key: need})
        case MakeTuple(values) if need is not None:
            return _all_of(_reads(value, need[index]) for index, value in enumerate(values) if index in need)
        case Coalesce(bag, MakeBag(())):
            return _reads(bag, need)
        case Count(bag):
            return _reads(bag, {})
        case Fold(_, bag):
            return _reads(bag, {0: WHOLE})
        case BagMap(bag, item):
            return _through(bag, _reads(item, need), {})
        case BagFilter(bag, condition):
            return _through(bag, _reads(condition, WHOLE), need)
        case BagSort(bag, keys):
            return _through(bag, _read_whole(keys), need)
        case BagLimit(bag):
            return _reads(bag, need)
        case BagOperation(bag):
            return _through(bag, _read_whole(child for child in children(expression) if child is not bag), WHOLE)
    return _read_whole(children(expression))


def _through(bag: Expr, body_reads: Parts, passed_on: Need) -> Parts:
    outer = {key: need for key, need in body_reads.items() if key != _ITEM}
    return _merged(outer, _reads(bag, _either(body_reads.get(_ITEM, {}), passed_on)))
