"""Lowers CROSS to joins without keys."""

from collections.abc import Sequence

from pigout.latin import syntax
from pigout.plan.keyed import side_by_side
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation
from pigout.source import SourceError
from pigout_streaming.model.operators import Join
from pigout_streaming.model.types import TupleType
from pigout_streaming.model.user_code import UserFunction


def lower_cross(
    cross: syntax.Cross, inputs: Sequence[Relation], origin: Origin, partitioner: UserFunction | None
) -> tuple[Node, TupleType]:
    for index, (each, written) in enumerate(zip(inputs, cross.inputs, strict=True)):
        if each.alias and each.alias in (earlier.alias for earlier in inputs[:index]):
            fix = f"make a second relation with `other = FOREACH {each.alias} GENERATE *;`"
            raise SourceError(f"`{each.alias}` cannot be crossed with itself; {fix}", written.span)
    node = inputs[0].node
    for each in inputs[1:-1]:
        node = Node(Join((), ()), (node, each.node), origin)
    node = Node(Join((), ()), (node, inputs[-1].node), origin, cross.parallel, partitioner)
    return side_by_side(inputs, node)
