from dataclasses import replace

from pigout.plan.nodes import Node, walk
from pigout.rules.algebra import cheap, evaluated_once, simplified
from pigout.rules.needs import Need, needs_of
from pigout_streaming.model.expressions import BagMap, Expr, GetField, Item, Literal, Lookup, MakeMap, MakeTuple, null
from pigout_streaming.model.operators import Project
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType


def prune_nested_values(plan: tuple[Node, ...]) -> tuple[Node, ...]:
    """Where a map or a bag is made, drops the keys and empties the fields that nothing later reads.

    Safe because types stay as they are, and any use but a look-up by a constant key reads the whole value.

        Project((map[])info) ... info#'a'  ->  Project(['a', ((map[])info)#'a']) ... info#'a'
    """
    needs = needs_of(plan)
    new: dict[Node, Node] = {}
    for node in walk(plan):
        op, inputs = node.op, tuple(new[each] for each in node.inputs)
        if isinstance(op, Project):
            op = Project(
                tuple(
                    # A value that is only passed along was narrowed where it was made.
                    value if cheap(value) or evaluated_once(value) else _narrowed(value, needs[node].get(index))
                    for index, value in enumerate(op.values)
                )
            )
        new[node] = node if (op, inputs) == (node.op, node.inputs) else replace(node, op=op, inputs=inputs)
    return tuple(new[output] for output in plan)


def _narrowed(value: Expr, need: Need) -> Expr:
    if need is None:
        return value
    match value.type:
        case MapType() as map_type:
            keys = sorted(map(str, need))
            values = tuple(_narrowed(Lookup(value, key), need[key]) for key in keys)
            return MakeMap(tuple(Literal(key, Scalar.CHARARRAY) for key in keys), values, map_type)
        case BagType(TupleType(fields) as item) if fields is not None:
            kept = (
                _narrowed(GetField(Item(item), index), need[index]) if index in need else null(field.type)
                for index, field in enumerate(fields)
            )
            return simplified(BagMap(value, MakeTuple(tuple(kept))))
    return value
