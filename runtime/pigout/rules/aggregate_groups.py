from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from pigout.plan.nodes import Node
from pigout.plan.volatility import volatile
from pigout.rules.algebra import evaluated_once, has_one_key, over, simplified
from pigout_streaming.model.expressions import (
    And,
    BagDistinct,
    BagFilter,
    BagMap,
    BagSort,
    Cast,
    Coalesce,
    Column,
    Conditional,
    Count,
    Expr,
    Fold,
    Folding,
    GetField,
    Literal,
    MakeBag,
    MakeTuple,
    columns,
    null,
)
from pigout_streaming.model.keys import null_key_owner
from pigout_streaming.model.operators import Aggregate, Filter, Group, Join, Project, Union
from pigout_streaming.model.traversal import columns_read, map_children, with_item
from pigout_streaming.model.types import OPEN_TUPLE, SPELLED_MANY_WAYS, Scalar, holds
from pigout_streaming.model.user_code import UserFolding


def aggregate_groups(node: Node, shared: Collection[Node]) -> Node | None:
    """Computes a group's counts and folds without building its bags, so that they can be combined at the source.

    Safe when the bags are only counted or folded, after any filters, projections, sorts and DISTINCTs that read
    nothing but the bag's own tuples. A DISTINCT becomes an Aggregate of its own, by the key and the tuple.

        Project(group, SUM(a.x))(Group(a BY k))  ->  Project(Aggregate(k; sum x)(Project(k, x)(a)))
    """
    if not isinstance(node.op, Project):
        return None
    between, source = [], node.inputs[0]
    while isinstance(source.op, Filter) or (isinstance(source.op, Join) and source.op.is_scalar):
        between.append(source)
        source = source.inputs[0]
    conditions = [each.op.condition for each in between if isinstance(each.op, Filter)]
    if not isinstance(source.op, Group) or evaluated_once(*conditions):
        return None
    # A further key part tells the inputs' nulls apart. A partitioner must not see it, and an open tuple has none.
    if source.inputs[1:] and (source.partitioner or source.op.keys[0].type == OPEN_TUPLE):
        return None
    aggregation = _Aggregation(source, source.op)
    try:
        # The scalars' columns follow the measures, so all of those are found first.
        for expression in (*node.op.values, *conditions):
            aggregation.rewrite(expression)
    except _NeedsBag:
        return None
    if conditions and aggregation.calls_user_code:  # It must not see the rows of groups that are filtered out.
        return _filtered_first(node, between, source, source.op)
    result = aggregation.build()
    for each in reversed(between):
        op = Filter(aggregation.rewrite(each.op.condition)) if isinstance(each.op, Filter) else each.op
        result = replace(each, op=op, inputs=(result, *each.inputs[1:]))
    return result.project(map(aggregation.rewrite, node.op.values), node.origin)


def _filtered_first(project: Node, between: Sequence[Node], result: Node, group: Group) -> Node | None:
    """The same plan with the filters below the Group, if they read only its key."""
    inputs = result.inputs
    for each in reversed(between):
        if isinstance(each.op, Filter):
            if columns_read(condition := each.op.condition) - {0} or evaluated_once(*group.keys):
                return None
            pairs = zip(inputs, group.keys, strict=True)
            inputs = tuple(Node(Filter(over(condition, [key])), (rows,), each.origin) for rows, key in pairs)
    result = replace(result, inputs=inputs)
    for each in reversed(between):
        if isinstance(each.op, Join):
            result = replace(each, inputs=(result, each.inputs[1]))
    return replace(project, inputs=(result,))


class _NeedsBag(Exception):
    pass


@dataclass(frozen=True)
class _Branch:
    """Rows that carry the key of their group."""

    node: Node
    keys: tuple[Expr, ...]
    input_index: int
    has_every_key: bool


@dataclass(frozen=True)
class _Rows:
    """A bag, as the tuple that each row of a branch adds to it when the guards hold."""

    branch: _Branch
    item: Expr
    guards: tuple[Expr, ...] = ()

    def guarded(self, value: Expr) -> Expr:
        return Conditional(And(self.guards), value, null(value.type)) if self.guards else value


class _Aggregation:
    def __init__(self, node: Node, group: Group) -> None:
        self._node = node
        spread = all(isinstance(key, MakeTuple) for key in group.keys)
        self._bags: dict[Expr, _Rows] = {}
        self._inputs: list[_Rows] = []
        for index, (source, key, item) in enumerate(zip(node.inputs, group.keys, group.items, strict=True)):
            parts = key.values if spread and isinstance(key, MakeTuple) else (key,)
            owner = (null_key_owner(key, index),) if len(node.inputs) > 1 else ()
            self._inputs.append(_Rows(_Branch(source, (*parts, *owner), index, True), item))
        key_columns = columns(part.type for part in parts)
        self._key: Expr = MakeTuple(key_columns) if spread else key_columns[0]
        self._key_count = len(parts) + len(owner)
        self._measures: dict[tuple[_Branch, Folding | UserFolding, Expr], Column] = {}

    @property
    def calls_user_code(self) -> bool:
        return evaluated_once(*self._bags, *(value for _, _, value in self._measures))

    def rewrite(self, expression: Expr) -> Expr:
        """An expression over the Group's row, as one over the Aggregate's."""
        match expression:
            case Column(0):
                return self._key
            case Column(index, type_) if index > len(self._inputs):
                return Column(index - len(self._node.types) + self._key_count + len(self._measures), type_)
            case Column():
                raise _NeedsBag
            case Count(bag) if self._reads_a_bag(bag):
                count = self._measure(self._rows(bag), Folding.SUM, Literal("1", Scalar.LONG))
                return Coalesce(count, Literal("0", Scalar.LONG))
            case Fold(folding, bag) if self._reads_a_bag(bag):
                rows = self._rows(bag)
                return self._measure(rows, folding, simplified(GetField(rows.item, 0)))
        return simplified(map_children(expression, self.rewrite))

    def _reads_a_bag(self, expression: Expr) -> bool:
        return any(0 < index <= len(self._inputs) for index in columns_read(expression))

    def _measure(self, rows: _Rows, folding: Folding | UserFolding, value: Expr) -> Column:
        column = Column(self._key_count + len(self._measures), value.type)
        return self._measures.setdefault((rows.branch, folding, rows.guarded(value)), column)

    def _rows(self, bag: Expr) -> _Rows:
        match bag:
            case Column(index) if 0 < index <= len(self._inputs):
                return self._inputs[index - 1]
            case BagSort(inner) | Coalesce(inner, MakeBag(())):
                return self._rows(inner)
            case BagMap(inner, body) | BagFilter(inner, body) if not columns_read(body) and not volatile(body):
                rows = self._rows(inner)
                value = simplified(with_item(body, rows.item))
                return (
                    replace(rows, item=value)
                    if isinstance(bag, BagMap)
                    else replace(rows, guards=(*rows.guards, value))
                )
            case BagDistinct(inner):
                if bag not in self._bags:
                    self._bags[bag] = self._distinct(self._rows(inner))
                return self._bags[bag]
        raise _NeedsBag

    def _distinct(self, rows: _Rows) -> _Rows:
        origin, source = self._node.origin, rows.branch.node
        if rows.guards:
            source = Node(Filter(And(rows.guards)), (source,), origin)
        fields = rows.item.values if isinstance(rows.item, MakeTuple) else (rows.item,)
        spellings = [Cast(field, Scalar.BYTEARRAY) for field in fields if holds(field.type, SPELLED_MANY_WAYS)]
        source = source.project((*rows.branch.keys, *fields, *spellings), origin)
        source = Node(Aggregate(len(source.types)), (source,), origin)
        every = columns(source.types)
        keys, values = every[: self._key_count], every[self._key_count : self._key_count + len(fields)]
        branch = _Branch(source, keys, rows.branch.input_index, rows.branch.has_every_key and not rows.guards)
        return _Rows(branch, MakeTuple(values) if isinstance(rows.item, MakeTuple) else values[0])

    def build(self) -> Node:
        branches = list(dict.fromkeys(branch for branch, _, _ in self._measures))
        # A group exists even when nothing in it is measured.
        covered = {branch.input_index for branch in branches if branch.has_every_key}
        branches += [rows.branch for rows in self._inputs if rows.branch.input_index not in covered]
        origin = self._node.origin
        parts = []
        for branch in branches:
            measures = (value if owner == branch else null(value.type) for owner, _, value in self._measures)
            parts.append(branch.node.project((*branch.keys, *measures), origin))
        stacked = Node(Union(), tuple(parts), origin) if parts[1:] else parts[0]
        operator = Aggregate(self._key_count, tuple(folding for _, folding, _ in self._measures))
        parallel = 1 if has_one_key(self._node) else self._node.parallel
        return Node(operator, (stacked,), origin, parallel, self._node.partitioner)
