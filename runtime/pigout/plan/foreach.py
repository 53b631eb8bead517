"""Lowers FOREACH to Project and Unnest."""

from collections.abc import Sequence
from itertools import chain, repeat

from msgspec.structs import replace

from pigout.latin import syntax
from pigout.plan.casts import converted
from pigout.plan.generate import Flattened, Generated, bind_generated, generated_row, keeping_names, operands, uncut_row
from pigout.plan.nodes import Node, Origin
from pigout.plan.ordering import open_width
from pigout.plan.printing import Printed
from pigout.plan.scope import Scope
from pigout.source import Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    Coalesce,
    Compare,
    Conditional,
    Expr,
    GetField,
    Literal,
    MakeTuple,
    Splice,
    columns,
    null,
)
from pigout_streaming.model.operators import Unnest
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, TupleType, Type, alike


def lower_foreach(
    foreach: syntax.Foreach, source: Node, scope: Scope, origin: Origin
) -> tuple[Node, TupleType, Printed | None]:
    """`scope` has the aliases of the block."""
    bound = keeping_names([bind_generated(item, scope) for item in foreach.generated])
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
    result = node.project(fields, origin)
    if row.type.fields is None or not any(map(_is_open, bound)):
        return result, row.type, None
    text = uncut_row(bound, values, _opened).expr
    if any(casts := [cast for item in foreach.generated for cast in _casts(item, scope) or [None]]):
        if not any(map(_is_open, bound[:-1])):
            return result, row.type, None
        text = _cut(text, fields, casts, foreach.span)
    uncut = node.project([*fields, text], origin)
    return result, row.type, Printed(uncut, columns(uncut.types)[-1])


def _is_open(item: Generated) -> bool:
    return isinstance(item, Flattened) and item.schema.fields is None


def _casts(item: syntax.Generated, scope: Scope) -> list[Type | None]:
    """For each field of the item, the type that its AS casts it to, if that is another than its own."""
    named, bare = (_types(bind_generated(each, scope)) for each in (item, replace(item, schema=None)))
    pairs = zip(named, chain(bare, repeat(Scalar.BYTEARRAY)), strict=False)
    return [None if alike(declared, own) else declared for declared, own in pairs]


def _cut(uncut: Expr, fields: Sequence[Expr], casts: Sequence[Type | None], span: Span) -> Expr:
    """To cast any field Pig makes the row anew, by position, so the fields after a tuple of another width move."""
    moved = (converted(GetField(uncut, index), type_ or Scalar.BYTEARRAY) for index, type_ in enumerate(casts))
    fits = Compare("==", open_width(uncut, span), Literal(str(len(fields)), Scalar.LONG))
    return Conditional(fits, Splice((MakeTuple(tuple(fields)),)), Splice((MakeTuple(tuple(moved)),)))


def _types(item: Generated) -> list[Type]:
    fields = item.fields(null(item.schema)) if isinstance(item, Flattened) else item
    return [field.type for field in fields if isinstance(field, Value)]


def _opened(item: Flattened, tuple_: Expr) -> Expr:
    """All that the tuple has. A null one gives a null for each field of the schema."""
    nulls = MakeTuple((null(Scalar.BYTEARRAY),) * len(_types(item)))
    return Coalesce(converted(tuple_, OPEN_TUPLE), Splice((nulls,)))
