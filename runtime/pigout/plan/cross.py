"""Lowers CROSS to joins without keys."""

from collections.abc import Sequence

from pigout.latin import syntax
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation
from pigout.source import SourceError
from pigout_streaming.model.expressions import MakeTuple, Splice, columns
from pigout_streaming.model.operators import Join
from pigout_streaming.model.types import OPEN_TUPLE, Field, TupleType
from pigout_streaming.model.user_code import UserFunction


def lower_cross(
    cross: syntax.Cross, inputs: Sequence[Relation], origin: Origin, partitioner: UserFunction | None = None
) -> tuple[Node, TupleType]:
    for index, (each, written) in enumerate(zip(inputs, cross.inputs, strict=True)):
        if each.alias and each.alias in (earlier.alias for earlier in inputs[:index]):
            fix = f"make a second relation with `other = FOREACH {each.alias} GENERATE *;`"
            raise SourceError(f"`{each.alias}` cannot be crossed with itself; {fix}", written.span)
    node = inputs[0].node
    for each in inputs[1:-1]:
        node = Node(Join((), ()), (node, each.node), origin)
    node = Node(Join((), ()), (node, inputs[-1].node), origin, cross.parallel, partitioner)
    if any(each.schema.fields is None for each in inputs):
        remaining = iter(columns(node.types))
        parts = (
            MakeTuple(tuple(next(remaining) for _ in each.node.types)) if each.schema.fields else next(remaining)
            for each in inputs
        )
        return node.project([Splice(tuple(parts))]), OPEN_TUPLE
    fields = (
        Field(f"{each.alias}::{field.name}" if each.alias and field.name else field.name, field.type)
        for each in inputs
        for field in each.schema.fields or ()
    )
    return node, TupleType(tuple(fields))
