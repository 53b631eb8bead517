"""Lowers FOREACH to Project and Unnest."""

from dataclasses import replace
from itertools import chain, repeat

from pigout.latin import syntax
from pigout.plan.casts import converted
from pigout.plan.generate import Flattened, Generated, bind_generated, generated_row, operands, uncut_row
from pigout.plan.nodes import Node, Origin
from pigout.plan.printing import Printed
from pigout.plan.scope import Scope
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Coalesce, Expr, MakeTuple, Splice, columns, null
from pigout_streaming.model.operators import Unnest
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, TupleType, Type, alike


def lower_foreach(
    foreach: syntax.Foreach, source: Node, scope: Scope, origin: Origin
) -> tuple[Node, TupleType, Printed | None]:
    """`scope` has the aliases of the block."""
    bound = [bind_generated(item, scope) for item in foreach.generated]
    values, bags = operands(bound)
    node = source
    if flattens := any(isinstance(each, Flattened) for each in bound):
        node = scope.scalars.project(node, values, origin)
        for column in bags:
            node = Node(Unnest(column), (node,), origin)
        values = list(columns(node.types))
    row = generated_row(bound, values, (item.span for item in foreach.generated))
    assert isinstance(row.type, TupleType)
    if row.type.fields is None and any(item.schema for item in foreach.generated):
        bare = tuple(replace(item, schema=None) for item in foreach.generated)
        return lower_foreach(replace(foreach, generated=bare), source, scope, origin)  # Pig then applies no AS.
    fields = row.expr.values if isinstance(row.expr, MakeTuple) else [row.expr]
    if not flattens:
        return scope.scalars.project(node, fields, origin), row.type, None
    is_cut = row.type.fields is not None and any(map(_is_open, bound))
    if not is_cut or any(_casts(item, scope) for item in foreach.generated):
        return node.project(fields, origin), row.type, None
    uncut = node.project([*fields, uncut_row(bound, values, _opened).expr], origin)
    return node.project(fields, origin), row.type, Printed(uncut, columns(uncut.types)[-1])


def _is_open(item: Generated) -> bool:
    return isinstance(item, Flattened) and item.schema.fields is None


def _casts(item: syntax.Generated, scope: Scope) -> bool:
    """Whether its AS changes a type. Pig then makes each row anew, at the schema's width."""
    if item.schema is None:
        return False
    named, bare = (_types(bind_generated(each, scope)) for each in (item, replace(item, schema=None)))
    return not all(map(alike, named, chain(bare, repeat(Scalar.BYTEARRAY))))


def _types(item: Generated) -> list[Type]:
    fields = item.fields(null(item.schema)) if isinstance(item, Flattened) else item
    return [field.type for field in fields if isinstance(field, Value)]


def _opened(item: Flattened, tuple_: Expr) -> Expr:
    """All that the tuple has. A null one gives a null for each field of the schema."""
    nulls = MakeTuple((null(Scalar.BYTEARRAY),) * len(_types(item)))
    return Coalesce(converted(tuple_, OPEN_TUPLE), Splice((nulls,)))
