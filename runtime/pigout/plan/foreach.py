"""Lowers FOREACH to Project and Unnest."""

from pigout.latin import syntax
from pigout.plan.generate import Flattened, all_fields, bind_generated, operands, results
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import tuple_value
from pigout.plan.scope import Scope
from pigout_streaming.model.expressions import MakeTuple, columns
from pigout_streaming.model.operators import Unnest
from pigout_streaming.model.types import TupleType


def lower_foreach(foreach: syntax.Foreach, node: Node, scope: Scope, origin: Origin) -> tuple[Node, TupleType]:
    """`scope` has the aliases of the block."""
    bound = [bind_generated(item, scope) for item in foreach.generated]
    values, bags = operands(bound)
    if flattens := any(isinstance(each, Flattened) for each in bound):
        node = scope.scalars.project(node, values, origin)
        for column in bags:
            node = Node(Unnest(column), (node,), origin)
        values = list(columns(node.types))
    spans = (item.span for item in foreach.generated)
    row = tuple_value(all_fields(list(zip(results(bound, values), spans, strict=True))))
    assert isinstance(row.type, TupleType)
    fields = row.expr.values if isinstance(row.expr, MakeTuple) else [row.expr]
    return node.project(fields, origin) if flattens else scope.scalars.project(node, fields, origin), row.type
