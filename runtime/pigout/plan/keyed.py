"""Lowers GROUP, COGROUP and JOIN, which bring rows together by key."""

from collections.abc import Sequence
from dataclasses import dataclass

from pigout.latin import syntax
from pigout.plan.casts import common_type, converted
from pigout.plan.describe import type_phrase
from pigout.plan.hints import check_group_hint, join_hint
from pigout.plan.nodes import Node, Origin
from pigout.plan.printing import Printed
from pigout.plan.rows import Relation, Spread, tuple_value
from pigout.plan.scalars import Scalars
from pigout.plan.volatility import drawn_once
from pigout.source import SourceError
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    Coalesce,
    Column,
    Compare,
    Count,
    Expr,
    Literal,
    MakeTuple,
    Splice,
    columns,
)
from pigout_streaming.model.operators import Filter, Group, Join
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, Scalar, TupleType
from pigout_streaming.model.user_code import UserFunction


@dataclass(frozen=True)
class KeyedInput:
    written: syntax.Keyed
    relation: Relation
    keys: Sequence[Value | Spread]
    scalars: Scalars

    def keyed_by(self, keys: Sequence[Value], origin: Origin, *, keeps_nulls: bool) -> tuple[Node, tuple[Expr, ...]]:
        """The relation's node, with any further columns that the keys need, and the keys over it."""
        values = [key.expr for key in keys]
        parts = values[0].values if isinstance(values[0], MakeTuple) and len(self.keys) > 1 else values
        node = self.relation.shuffled_by(parts) if keeps_nulls else self.relation.node
        return drawn_once(*self.scalars.attach(node, values, origin))


def lower_group(
    group: syntax.Group, inputs: Sequence[KeyedInput], partitioner: UserFunction | None, origin: Origin
) -> tuple[Node, TupleType, Printed | None]:
    check_group_hint(group)
    _require_distinct_aliases(inputs)
    keys = [each[0] if len(each) == 1 else tuple_value(each) for each in _aligned_keys(inputs)]
    drawn = [each.keyed_by([key], origin, keeps_nulls=True) for each, key in zip(inputs, keys, strict=True)]
    operator = Group(tuple(key for _, (key,) in drawn), tuple(each.relation.row.whole for each in inputs))
    node = Node(operator, tuple(source for source, _ in drawn), origin, group.parallel, partitioner)
    for index, each in enumerate(inputs, start=1):
        if each.written.inner:
            has_rows = Compare(">", Count(Column(index, node.types[index])), Literal("0", Scalar.LONG))
            node = Node(Filter(has_rows), (node,), origin)
    bags = (Field(each.relation.alias, BagType(each.relation.schema)) for each in inputs)
    return (
        node,
        TupleType((Field("group", keys[0].type), *bags)),
        None if isinstance(keys[0].expr, MakeTuple) else _printed(node),
    )


def _printed(groups: Node) -> Printed | None:
    """A null tuple comes out of Pig's shuffle as an empty one."""
    key, *bags = columns(groups.types)
    if not isinstance(key.type, TupleType) or any(isinstance(each.type, TupleType) for each in key.type.fields or ()):
        return None
    return Printed(groups, MakeTuple((Coalesce(converted(key, OPEN_TUPLE), Splice(())), *bags)))


def lower_join(
    join: syntax.Join, inputs: Sequence[KeyedInput], partitioner: UserFunction | None, origin: Origin
) -> tuple[Node, TupleType]:
    hint = join_hint(join)
    _require_distinct_aliases(inputs)
    padded = {"inner": [], "left": inputs[1:], "right": inputs[:1], "full": inputs}[join.keep]
    for each in padded:
        if each.relation.schema.fields is None:
            message = f"an outer join fills {each.relation.row.label} with nulls, so it needs a schema; add AS"
            raise SourceError(message, each.written.input.span)
    relations = [each.relation for each in inputs]
    aligned = zip(inputs, _aligned_keys(inputs), strict=True)
    (node, first_keys), *others = (
        each.keyed_by(keys, origin, keeps_nulls=join.keep != "inner") for each, keys in aligned
    )
    kept = list(range(len(relations[0].node.types)))
    for relation, (source, keys) in zip(relations[1:], others, strict=True):
        kept += range(len(node.types), len(node.types) + len(relation.node.types))
        node = Node(Join(first_keys, keys, join.keep, hint), (node, source), origin, join.parallel, partitioner)
    if len(kept) < len(node.types):
        node = node.project(columns(node.types)[index] for index in kept)
    return side_by_side(relations, node)


def side_by_side(relations: Sequence[Relation], node: Node) -> tuple[Node, TupleType]:
    """The result of a JOIN or a CROSS, from a node that has the columns of each relation in turn."""
    if any(each.schema.fields is None for each in relations):
        return node.project([_spliced(relations, node)]), OPEN_TUPLE
    fields = (
        Field(f"{each.alias}::{field.name}" if each.alias and field.name else field.name, field.type)
        for each in relations
        for field in each.schema.fields or ()
    )
    return node, TupleType(tuple(fields))


def _spliced(relations: Sequence[Relation], joined: Node) -> Expr:
    remaining = iter(columns(joined.types))
    parts: list[Expr] = []
    for each in relations:
        own = tuple(next(remaining) for _ in each.node.types)
        parts.append(own[0] if each.schema.fields is None else MakeTuple(own))
    return Splice(tuple(parts))


def _aligned_keys(inputs: Sequence[KeyedInput]) -> list[list[Value]]:
    """Each input's keys, cast to the types that all inputs share."""
    keys = [_key_values(each) for each in inputs]
    types = [key.type for key in keys[0]]
    for each, own in zip(inputs[1:], keys[1:], strict=True):
        if len(own) != len(types):
            message = f"every input needs as many keys as the first, which has {len(types)}; this has {len(own)}"
            raise SourceError(message, each.written.span)
        for index, key in enumerate(own):
            if (common := common_type(types[index], key.type)) is None:
                found = f"this key is {type_phrase(key.type)}, and an earlier input's is {type_phrase(types[index])}"
                written = each.written.keys[index] if len(each.written.keys) == len(own) else each.written
                raise SourceError(f"{found}; cast one to the other's type", written.span)
            types[index] = common
    return [
        [Value(converted(key.expr, type_), type_, key.name) for key, type_ in zip(own, types, strict=True)]
        for own in keys
    ]


def _key_values(keyed: KeyedInput) -> list[Value]:
    values = [key for key in keyed.keys if isinstance(key, Value)]
    if any(isinstance(value.type, BagType) for value in values) and len(values) == 1:
        raise SourceError("a bag cannot be a key; FLATTEN it first", keyed.written.keys[0].span)
    return values if len(values) == len(keyed.keys) else [tuple_value(keyed.keys)]


def _require_distinct_aliases(inputs: Sequence[KeyedInput]) -> None:
    seen = set()
    for each in inputs:
        if (alias := each.relation.alias) and alias in seen:
            fix = f"make a second relation with `other = FOREACH {alias} GENERATE *;`"
            raise SourceError(f"`{alias}` is an input twice, so its fields would clash; {fix}", each.written.input.span)
        seen.add(alias)
