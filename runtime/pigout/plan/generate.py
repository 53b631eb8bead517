"""Binds the items of a GENERATE, with their FLATTEN and AS."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from pigout.latin import syntax
from pigout.plan.calls import to_flatten
from pigout.plan.casts import cast, converted
from pigout.plan.expressions import bind_expression, bind_items
from pigout.plan.held import HeldBag, HeldTuple
from pigout.plan.rows import Spread, merged_name, tuple_value
from pigout.plan.schemas import declared_tuple, require_distinct_names
from pigout.plan.scope import Scope
from pigout.source import Span
from pigout_streaming.builtins import map_entries
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Expr, GetField, MakeBag, null
from pigout_streaming.model.traversal import columns_read
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, MapType, Scalar, TupleType, tuple_of


@dataclass(frozen=True)
class Flattened:
    """FLATTEN of a tuple or a bag. Its fields are known only once the caller has the tuple in hand."""

    value: Value
    declared: syntax.TupleDeclaration | None = None
    hides_schema: bool = False
    is_untyped: bool = False
    """Pig's schema then has one field for it, however many come out."""
    is_one_field: bool = False
    """Whether the schema here does too."""

    @property
    def is_bag(self) -> bool:
        return isinstance(self.value.type, BagType)

    @property
    def schema(self) -> TupleType:
        schema = self.value.type.item if isinstance(self.value.type, BagType) else self.value.type
        assert isinstance(schema, TupleType)
        return schema

    def fields(self, tuple_: Expr) -> list[Value | Spread]:
        if self.is_one_field:
            return [Value(GetField(tuple_, 0), Scalar.BYTEARRAY, self.value.name)]
        if self.schema.fields is None or self.hides_schema:
            return _named([Spread(converted(tuple_, OPEN_TUPLE))], self.declared)
        prefix = self.value.name or "null"
        values = [
            Value(GetField(tuple_, index), field.type, field.name and f"{prefix}::{field.name}")
            for index, field in enumerate(self.schema.fields)
        ]
        return _named(values, self.declared)


Generated = Flattened | list[Value | Spread]


def bind_generated(item: syntax.Generated, scope: Scope) -> Generated:
    if not item.flatten or isinstance(item.item, syntax.Range):
        match fields := bind_items([item.item], scope):
            case [Spread(whole)] if item.schema:
                return Flattened(Value(whole, OPEN_TUPLE), item.schema)
        return _named(fields, item.schema)
    value = bind_expression(item.item, scope)
    if (returned := to_flatten(value)) is not value:
        return Flattened(returned, item.schema, is_untyped=True)
    if value.type == Scalar.BYTEARRAY:
        return _flattened_bytearray(value, item.schema, scope)
    if isinstance(value.type, MapType):
        # Pig knows no schema for the entries of a map with no value type.
        return Flattened(map_entries(value), item.schema, hides_schema=value.type.value == Scalar.BYTEARRAY)
    if isinstance(value.type, Scalar):
        return _named([value], item.schema)
    return Flattened(value, item.schema, is_untyped=_has_unlike_tuples(value.expr, scope))


def _has_unlike_tuples(bag: Expr, scope: Scope) -> bool:
    """As from `TOBAG(('a', name), ('b', price))`."""
    if not isinstance(bag, MakeBag) or bag.type.item.fields or not columns_read(bag):
        return False
    match scope.row.lineage.held(bag):
        case HeldBag(HeldTuple(first)):
            return bool(first)
    return False


def _flattened_bytearray(value: Value, declared: syntax.TupleDeclaration | None, scope: Scope) -> Generated:
    """Pig opens a tuple or a bag that a bytearray holds, but not the text of one."""
    held = scope.row.lineage.revealed(value.expr).type
    item = held.item if isinstance(held, BagType) else held
    if not isinstance(item, TupleType):
        return _named([value], declared)
    item = tuple_of(Scalar.BYTEARRAY) if len(item.fields or ()) == 1 else OPEN_TUPLE
    type_ = BagType(item) if isinstance(held, BagType) else item
    return Flattened(Value(converted(value.expr, type_), type_, value.name), declared, is_untyped=True)


def keeping_names(items: Sequence[Generated]) -> list[Generated]:
    """A flattened bytearray leaves the row with no schema, so that no field is lost, unless that would lose a name."""
    narrowed = [
        replace(each, is_one_field=True)
        if isinstance(each, Flattened) and each.is_untyped and not each.declared
        else each
        for each in items
    ]
    fields = [field for own in _fields(narrowed, operands(narrowed)[0], _other_fields) for field in own]
    names = [field.name for field in fields if isinstance(field, Value)]
    return narrowed if len(names) == len(fields) and any(names) else list(items)


def _other_fields(item: Flattened, _: Expr) -> list[Value | Spread]:
    return [] if item.is_one_field else item.fields(null(item.schema))


def operands(items: Sequence[Generated]) -> tuple[list[Expr], list[int]]:
    """What the items compute once for each row, and which of those values are bags to flatten."""
    values: list[Expr] = []
    bags = []
    for each in items:
        if isinstance(each, Flattened) and each.is_bag:
            bags.append(len(values))
        values += [each.value.expr] if isinstance(each, Flattened) else [field.expr for field in each]
    return values, bags


def generated_row(items: Sequence[Generated], values: Sequence[Expr], spans: Iterable[Span]) -> Value:
    """The tuple of all the fields, given the `operands` with one of its tuples in the place of each bag."""
    fields = [
        (field, span)
        for own, span in zip(_fields(items, values, Flattened.fields), spans, strict=True)
        for field in own
    ]
    named = [(field.name, span) for field, span in fields if isinstance(field, Value)]
    if len(named) < len(fields):
        # With no schema to go by, Pig flattens any null to one null.
        return uncut_row(items, values, lambda _, tuple_: converted(tuple_, OPEN_TUPLE))
    require_distinct_names(named)
    return tuple_value([field for field, _ in fields])


def uncut_row(items: Sequence[Generated], values: Sequence[Expr], opened: Callable[[Flattened, Expr], Expr]) -> Value:
    """The open tuple of all the fields, with those of each flattened tuple as `opened` gives them."""
    fields = _fields(items, values, lambda item, tuple_: [Spread(opened(item, tuple_))])
    return tuple_value([field for own in fields for field in own])


def _fields(
    items: Sequence[Generated], values: Iterable[Expr], flatten: Callable[[Flattened, Expr], list[Value | Spread]]
) -> list[list[Value | Spread]]:
    remaining = iter(values)
    return [
        flatten(each, next(remaining))
        if isinstance(each, Flattened)
        else [replace(field, expr=next(remaining)) for field in each]
        for each in items
    ]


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
        cast(Value(value.expr, value.type, merged_name(field.name, value.name)), field.type, each.span)
        for value, field, each in zip(values, schema.fields or (), declared.fields, strict=True)
    ]
