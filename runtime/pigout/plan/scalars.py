"""Relations as scalars: `total.n` is the field `n` of the only row of `total`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pigout.latin import syntax
from pigout.plan.failures import required
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    BagLimit,
    BagOperation,
    Column,
    Compare,
    Count,
    Expr,
    Fold,
    GetField,
    IsNull,
    Item,
    Literal,
    MakeTuple,
    Or,
    columns,
)
from pigout_streaming.model.operators import Filter, Group, Join, Limit, Project, Sort, Unnest
from pigout_streaming.model.traversal import children, columns_read, map_children, with_columns
from pigout_streaming.model.types import Scalar

_ONE = Literal("1", Scalar.LONG)


@dataclass(frozen=True)
class _Use:
    name: syntax.Name
    node: Node
    field: Expr


class Scalars:
    """The scalars in the expressions over one input. Until it is attached, each is a column past the input's last."""

    def __init__(self, relations: Mapping[str, Relation], width: int) -> None:
        self.relations = relations
        self._width = width
        self._uses: list[_Use] = []

    def field(self, name: syntax.Name, column: syntax.Name | syntax.Position) -> Value:
        relation = self.relations[name.text]
        value = relation.row.field(column)
        known = [(use.node, use.field) for use in self._uses]
        if (relation.node, value.expr) not in known:
            known.append((relation.node, value.expr))
            self._uses.append(_Use(name, relation.node, value.expr))
        index = self._width + known.index((relation.node, value.expr))
        return Value(Column(index, value.expr.type), value.type, value.name)

    def attach(self, node: Node, expressions: Sequence[Expr], origin: Origin) -> tuple[Node, tuple[Expr, ...]]:
        """Adds the scalars that the expressions read to the node's columns, and gives the expressions over that."""
        if not self._reads_scalar(*expressions):
            return node, tuple(expressions)
        return self._joined(node, dict(enumerate(columns(node.types[: self._width]))), expressions, origin)

    def project(self, node: Node, values: Sequence[Expr], origin: Origin) -> Node:
        """Bags are folded before the scalars are attached, so that a group's aggregates can still be combined."""
        if self._reads_scalar(*values):
            early: dict[Expr, Column] = {}
            values = [self._after_folds(value, early) for value in values]
            node = node.project(early or [_ONE], origin)
            places = {each.index: Column(at, each.type) for at, each in enumerate(early.values())}
            node, values = self._joined(node, places, values, origin)
        return node.project(values, origin)

    def reads_input(self, expression: Expr) -> bool:
        return any(index < self._width for index in columns_read(expression))

    def _reads_scalar(self, *expressions: Expr) -> bool:
        return bool(self._uses) and any(index >= self._width for each in expressions for index in columns_read(each))

    def _after_folds(self, expression: Expr, early: dict[Expr, Column]) -> Expr:
        """Gathers the input's columns and folds in `early`, and puts a column past the last scalar for each."""
        is_early = isinstance(expression, Column | Count | Fold) and not _reads_item(expression)
        if is_early and not self._reads_scalar(expression):
            return early.setdefault(expression, Column(self._width + len(self._uses) + len(early), expression.type))
        return map_children(expression, lambda child: self._after_folds(child, early))

    def _joined(
        self, node: Node, places: Mapping[int, Expr], expressions: Sequence[Expr], origin: Origin
    ) -> tuple[Node, tuple[Expr, ...]]:
        """`places` says where in the node each column that is not a scalar is."""
        read = {index for each in expressions for index in columns_read(each)}
        by_node: dict[Node, dict[int, _Use]] = {}
        for index, use in enumerate(self._uses, self._width):
            if index in read:
                by_node.setdefault(use.node, {})[index] = use
        found = dict(places)
        for uses in by_node.values():
            row, values = _only_row(list(uses.values()))
            node = Node(Join((), (), "left", "replicated"), (node, row), origin)
            attached = columns(node.types)[-len(row.types) :]
            found |= {index: with_columns(value, attached) for index, value in zip(uses, values, strict=True)}
        every = [found.get(index, _ONE) for index in range(max(found) + 1)]
        return node, tuple(with_columns(each, every) for each in expressions)


def _only_row(uses: Sequence[_Use]) -> tuple[Node, list[Expr]]:
    """At most one row, and each used field of it. As in Pig, a second row is a fault only if a field is read."""
    name, node = uses[0].name, uses[0].node.project(use.field for use in uses)
    if _has_one_row_at_most(node):
        return node, list(columns(node.types))
    node = Node(Limit(2), (node,), node.origin)
    node = Node(Group((_ONE,), (MakeTuple(columns(node.types)),)), (node,), node.origin, parallel=1)
    _, rows = columns(node.types)
    node = Node(Unnest(1), (node.project([Count(rows), BagLimit(rows, 1)]),), node.origin)
    count, first = columns(node.types)
    problem = (
        f"`{name.text}` is used as a scalar, but has more than one row; "
        f"aggregate it first or, to name a field after a JOIN, write `{name.text}::` for `{name.text}.`"
    )
    is_scalar = Or((IsNull(count), Compare("==", count, _ONE)))
    return node, [required(is_scalar, GetField(first, index), problem, name.span) for index in range(len(uses))]


def _has_one_row_at_most(node: Node) -> bool:
    while True:
        match node.op:
            case Limit(count) if count <= 1:
                return True
            case Group((Literal(str()) as key, *others)) if all(other == key for other in others):
                return True
            case Join(()) if _has_one_row_at_most(node.inputs[1]):
                node = node.inputs[0]
            case Project() | Filter() | Sort() | Limit():
                node = node.inputs[0]
            case _:
                return False


def _reads_item(expression: Expr) -> bool:
    """Whether it reads the tuple of a bag operation that is outside it."""
    if isinstance(expression, BagOperation):
        return _reads_item(expression.bag)
    return isinstance(expression, Item) or any(map(_reads_item, children(expression)))
