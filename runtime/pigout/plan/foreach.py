"""Lowers FOREACH to Project and Unnest."""

from collections.abc import Sequence
from dataclasses import replace

from pigout.latin import syntax
from pigout.plan.generate import Flattened, all_fields, bind_generated
from pigout.plan.nested import bind_block
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Spread, tuple_value
from pigout.plan.scope import Scope
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Expr, MakeTuple, columns
from pigout_streaming.model.operators import Unnest
from pigout_streaming.model.types import TupleType

_Bound = Flattened | list[Value | Spread]


def lower_foreach(foreach: syntax.Foreach, node: Node, scope: Scope, origin: Origin) -> tuple[Node, TupleType]:
    scope = bind_block(foreach.block, scope)
    bound = [bind_generated(item, scope) for item in foreach.generated]
    fields = [each for each in bound if isinstance(each, list)]
    if len(fields) < len(bound):
        node, fields = _flatten(bound, node, origin)
    row = tuple_value(all_fields([(each, item.span) for each, item in zip(fields, foreach.generated, strict=True)]))
    assert isinstance(row.type, TupleType)
    return node.project(row.expr.values if isinstance(row.expr, MakeTuple) else [row.expr], origin), row.type


def _flatten(bound: Sequence[_Bound], node: Node, origin: Origin) -> tuple[Node, list[list[Value | Spread]]]:
    """Computes every item once for each input row, then unnests the bags. The fields are read from the result."""
    values: list[Expr] = []
    bags = []
    for each in bound:
        if isinstance(each, Flattened) and each.is_bag:
            bags.append(len(values))
        values += [each.value.expr] if isinstance(each, Flattened) else [field.expr for field in each]
    node = node.project(values, origin)
    for column in bags:
        node = Node(Unnest(column), (node,), origin)
    results = iter(columns(node.types))
    return node, [
        each.fields(next(results))
        if isinstance(each, Flattened)
        else [replace(field, expr=next(results)) for field in each]
        for each in bound
    ]
