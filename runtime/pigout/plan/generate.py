"""Binds the items of a GENERATE, with their FLATTEN and AS."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pigout.latin import syntax
from pigout.plan.casts import cast, converted
from pigout.plan.expressions import bind_expression, bind_items
from pigout.plan.rows import Spread
from pigout.plan.schemas import declared_tuple, require_distinct_names
from pigout.plan.scope import Scope
from pigout.source import Span
from pigout_streaming.builtins import map_entries
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Expr, GetField
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, MapType, Scalar, TupleType


@dataclass(frozen=True)
class Flattened:
    """FLATTEN of a tuple or a bag. Its fields are known only once the caller has the tuple in hand."""

    value: Value
    declared: syntax.TupleDeclaration | None = None
    hides_schema: bool = False

    @property
    def is_bag(self) -> bool:
        return isinstance(self.value.type, BagType)

    def fields(self, tuple_: Expr) -> list[Value | Spread]:
        schema = self.value.type.item if isinstance(self.value.type, BagType) else self.value.type
        assert isinstance(schema, TupleType)
        if schema.fields is None or self.hides_schema:
            return _named([Spread(tuple_)], self.declared)
        prefix = self.value.name or "null"
        values = [
            Value(GetField(tuple_, index), field.type, field.name and f"{prefix}::{field.name}")
            for index, field in enumerate(schema.fields)
        ]
        return _named(values, self.declared)


Generated = Flattened | list[Value | Spread]


def bind_generated(item: syntax.Generated, scope: Scope) -> Generated:
    if not item.flatten or isinstance(item.item, syntax.Range):
        return _named(bind_items([item.item], scope), item.schema)
    value = bind_expression(item.item, scope)
    if (
        isinstance((held := scope.row.lineage.revealed(value.expr)).type, TupleType | BagType)
        and held is not value.expr
    ):
        # Pig opens what a bytearray holds, and knows no schema for it.
        opened = converted(value.expr, OPEN_TUPLE if isinstance(held.type, TupleType) else BagType(OPEN_TUPLE))
        return Flattened(Value(opened, opened.type), item.schema)
    if isinstance(value.type, MapType):
        # Pig knows no schema for the entries of a map with no value type.
        return Flattened(map_entries(value), item.schema, value.type.value == Scalar.BYTEARRAY and not item.schema)
    return _named([value], item.schema) if isinstance(value.type, Scalar) else Flattened(value, item.schema)


def operands(items: Sequence[Generated]) -> tuple[list[Expr], list[int]]:
    """What the items compute once for each row, and which of those values are bags to flatten."""
    values: list[Expr] = []
    bags = []
    for each in items:
        if isinstance(each, Flattened) and each.is_bag:
            bags.append(len(values))
        values += [each.value.expr] if isinstance(each, Flattened) else [field.expr for field in each]
    return values, bags


def results(items: Sequence[Generated], values: Iterable[Expr]) -> list[list[Value | Spread]]:
    """Each item's fields, given the `operands` with one of its tuples in the place of each bag."""
    remaining = iter(values)
    return [
        each.fields(next(remaining))
        if isinstance(each, Flattened)
        else [replace(field, expr=next(remaining)) for field in each]
        for each in items
    ]


def all_fields(items: Sequence[tuple[Sequence[Value | Spread], Span]]) -> list[Value | Spread]:
    """The fields that all the items give, whose names must differ unless the result has no schema."""
    fields = [(field, span) for each, span in items for field in each]
    named = [(field.name, span) for field, span in fields if isinstance(field, Value)]
    if len(named) == len(fields):
        require_distinct_names(named)
    return [field for field, _ in fields]


def _named(fields: Sequence[Value | Spread], declared: syntax.TupleDeclaration | None) -> list[Value | Spread]:
    """Applies an AS clause, which names fields, casts them, and fixes the width of an open tuple."""
    if declared is None:
        return list(fields)
    match fields:
        case [Spread(whole)]:
            values = [Value(GetField(whole, index), Scalar.BYTEARRAY) for index in range(len(declared.fields))]
        case _:
            values = [field for field in fields if isinstance(field, Value)]
    schema = declared_tuple(declared, TupleType(tuple(Field(value.name, value.type) for value in values)))
    return [
        cast(Value(value.expr, value.type, field.name), field.type, each.span)
        for value, field, each in zip(values, schema.fields or (), declared.fields, strict=True)
    ]
