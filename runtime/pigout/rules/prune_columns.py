from collections.abc import Sequence
from dataclasses import dataclass, replace

from msgspec import structs

from pigout.plan.nodes import Load, Node, Op, Rank, walk
from pigout.rules.algebra import evaluated_once, is_identity, over, simplified
from pigout.rules.needs import Parts, input_needs, needs_of
from pigout_streaming.model.expressions import Column, Expr, GetField, MakeTuple, Splice, columns, null
from pigout_streaming.model.operators import Aggregate, Filter, Group, Join, Project, Sort, Stream, Unnest
from pigout_streaming.model.types import Scalar, TupleType, Type, field_type


def prune_columns(plan: tuple[Node, ...]) -> tuple[Node, ...]:
    """Drops each column as soon as nothing later reads it, and never parses a field that is not read at all.

    A tuple of which only some fields are read travels as those fields, so a relation with no schema is pruned too.
    Safe because DISTINCT, keys and outputs read their values whole.

        Project(b)(Sort(a)(Load(a, b, c)))  ->  Project(b)(Sort(a)(Load(a, b)))
    """
    needs = needs_of(plan)
    pruned: dict[Node, _View] = {}
    for node in walk(plan):
        wanted = input_needs(node, needs[node])
        inputs = [pruned[each].narrowed(need) for each, need in zip(node.inputs, wanted, strict=True)]
        pruned[node] = _rebuilt(node, needs[node], inputs)
    return tuple(pruned[output].node for output in plan)


@dataclass(frozen=True)
class _View:
    """A pruned node, and how to get each column of the original from it. What was dropped reads as null."""

    node: Node
    values: Sequence[Expr]

    def narrowed(self, need: Parts) -> "_View":
        kept = _packed(self.values, need)
        node = self.node if is_identity(kept, self.node.types) else self.node.project(kept)
        return _View(node, _unpacked([value.type for value in self.values], need))

    def read(self, expressions: Sequence[Expr]) -> tuple[Expr, ...]:
        return tuple(over(expression, self.values) for expression in expressions)


def _layout(types: Sequence[Type], need: Parts) -> list[tuple[int, int | None]]:
    """For each column after pruning, the original column and, if it is one field of that, the field."""
    layout: list[tuple[int, int | None]] = []
    for index in sorted(map(int, need)):
        fields = need[index]
        if isinstance(types[index], TupleType) and fields is not None:
            layout += [(index, field) for field in sorted(map(int, fields))]
        else:
            layout.append((index, None))
    return layout


def _packed(values: Sequence[Expr], need: Parts) -> tuple[Expr, ...]:
    layout = _layout([value.type for value in values], need)
    kept = (values[index] if field is None else simplified(GetField(values[index], field)) for index, field in layout)
    return tuple(kept) or (null(Scalar.BOOLEAN),)  # Rows that are only counted still need a column.


def _unpacked(types: Sequence[Type], need: Parts) -> list[Expr]:
    values: list[Expr] = [null(type_) for type_ in types]
    spread: dict[int, dict[int, int]] = {}
    for position, (index, field) in enumerate(_layout(types, need)):
        if field is None:
            values[index] = Column(position, types[index])
        else:
            spread.setdefault(index, {})[field] = position
    for index, positions in spread.items():
        owner = types[index]
        assert isinstance(owner, TupleType)
        field_types = [field_type(owner, at) for at in range(len(owner.fields) if owner.fields else max(positions) + 1)]
        made = MakeTuple(
            tuple(Column(positions[at], t) if at in positions else null(t) for at, t in enumerate(field_types))
        )
        values[index] = made if owner.fields else Splice((made,))
    return values


def _rebuilt(node: Node, need: Parts, inputs: Sequence[_View]) -> _View:
    def with_op(op: Op) -> Node:
        return replace(node, op=op, inputs=tuple(each.node for each in inputs))

    match op := node.op:
        case Load(fields=tuple(fields)):
            need = dict.fromkeys(need)  # A loader gives a tuple whole.
            kept = tuple(fields[index] for index, _ in _layout(node.types, need))
            return _View(with_op(replace(op, fields=kept or fields[:1])), _unpacked(node.types, need))
        case Load(gives=gives):
            layout = _layout(node.types, need)
            if gives or layout == [(0, None)]:
                return _View(node, columns(node.types))
            kept = tuple(field or 0 for _, field in layout)
            return _View(with_op(replace(op, fields=kept or (0,))), _unpacked(node.types, need))
        case Project(values):
            read = inputs[0].read(values)
            # Such a tuple must not be made again for each of its fields.
            need = {index: None if evaluated_once(read[int(index)]) else parts for index, parts in need.items()}
            return _View(with_op(Project(_packed(read, need))), _unpacked(node.types, need))
        case Filter(condition):
            return _View(with_op(Filter(*inputs[0].read([condition]))), inputs[0].values)
        case Sort(keys):
            return _View(with_op(structs.replace(op, keys=inputs[0].read(keys))), inputs[0].values)
        case Rank(keys):
            ranked = with_op(replace(op, keys=inputs[0].read(keys)))
            every = columns(ranked.types)
            return _View(ranked, [every[0], *(over(value, every[1:]) for value in inputs[0].values)])
        case Stream():
            return _View(with_op(op), columns(node.types))
        case Unnest(column):
            bag = inputs[0].values[column]
            assert isinstance(bag, Column)
            view = list(inputs[0].values)
            view[column] = Column(bag.index, node.types[column])
            return _View(with_op(Unnest(bag.index)), view)
        case Aggregate(key_count, foldings):
            folded = tuple(folding for index, folding in enumerate(foldings, key_count) if index in need)
            return _View(with_op(Aggregate(key_count, folded)), inputs[0].values)
        case Join(left_keys, right_keys):
            left, right = inputs
            joined = with_op(structs.replace(op, left_keys=left.read(left_keys), right_keys=right.read(right_keys)))
            shifted = columns(joined.types)[len(left.node.types) :]
            return _View(joined, [*left.values, *(over(value, shifted) for value in right.values)])
        case Group(keys, items):
            pairs = [each.read(pair) for each, *pair in zip(inputs, keys, items, strict=True)]
            grouped = with_op(Group(tuple(key for key, _ in pairs), tuple(item for _, item in pairs)))
            return _View(grouped, columns(grouped.types))
    return _View(with_op(op), inputs[0].values)
