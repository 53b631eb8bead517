"""Lowers UNION, whose inputs must first be given one schema."""

from collections.abc import Sequence

from pigout.latin import syntax
from pigout.plan.casts import common_type, converted
from pigout.plan.describe import type_phrase
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation, merged_name
from pigout.source import SourceError, Span
from pigout_streaming.model.expressions import Splice, columns, null
from pigout_streaming.model.operators import Union
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, MapType, Scalar, TupleType, Type, alike

_Fields = tuple[Field, ...]


def lower_union(union: syntax.Union, inputs: Sequence[Relation], origin: Origin) -> tuple[Node, TupleType]:
    spans = [each.span for each in union.inputs]
    places: list[Sequence[int | None]]
    if union.on_schema:
        schemas = [_named_fields(each, span) for each, span in zip(inputs, spans, strict=True)]
        fields = schemas[0]
        for schema, span in zip(schemas[1:], spans[1:], strict=True):
            fields = _merged_by_name(fields, schema, span)
        places = [
            [_place(field, schema, span) for field in fields] for schema, span in zip(schemas, spans, strict=True)
        ]
    else:
        schemas = [each.schema.fields or () for each in inputs]
        fields = schemas[0]
        if any(not schema or len(schema) != len(fields) for schema in schemas):
            return Node(Union(), tuple(_opened(each, origin) for each in inputs), origin), OPEN_TUPLE
        for schema in schemas[1:]:
            fields = tuple(map(_merged, fields, schema))
        places = [range(len(fields))] * len(inputs)
    for index, field in enumerate(fields):
        sources = zip(schemas, (each[index] for each in places), spans, strict=True)
        _require_castable(field, index, [(schema[at].type, span) for schema, at, span in sources if at is not None])
    branches = (_conformed(each.node, fields, own, origin) for each, own in zip(inputs, places, strict=True))
    return Node(Union(), tuple(branches), origin), TupleType(fields)


def _named_fields(relation: Relation, span: Span) -> _Fields:
    if relation.schema.fields is None:
        raise SourceError(
            f"UNION ONSCHEMA matches fields by name, but {relation.row.label} has no schema; add AS", span
        )
    for index, field in enumerate(relation.schema.fields):
        if field.name is None:
            found = f"`${index}` of {relation.row.label} has none"
            raise SourceError(f"UNION ONSCHEMA matches fields by name, but {found}; name it with AS", span)
    return relation.schema.fields


def _merged_by_name(earlier: _Fields, fields: _Fields, span: Span) -> _Fields:
    places = [_place(field, fields, span) for field in earlier]
    for at in places:
        if at is not None and places.count(at) > 1:
            _place(fields[at], earlier, span)
    merged = (field if at is None else _merged(field, fields[at]) for field, at in zip(earlier, places, strict=True))
    return (*merged, *(field for at, field in enumerate(fields) if at not in places))


def _place(wanted: Field, fields: _Fields, span: Span) -> int | None:
    """The field of the same name, or else the one whose name adds a `::` prefix to it, or else takes one away."""
    name, names = wanted.name or "", [field.name or "" for field in fields]
    found = (
        [at for at, each in enumerate(names) if each == name]
        or [at for at, each in enumerate(names) if each.endswith(f"::{name}")]
        or [at for at, each in enumerate(names) if name.endswith(f"::{each}")]
    )
    if len(found) > 1:
        listed = " and ".join(f"`{names[at]}`" for at in found)
        raise SourceError(f"`{name}` matches both {listed}; rename them with AS before the UNION", span)
    return found[0] if found else None


def _merged(one: Field, other: Field) -> Field:
    return Field(merged_name(one.name, other.name), _merged_type(one.type, other.type))


def _merged_type(one: Type, other: Type) -> Type:
    """Pig converts nothing inside a tuple, a bag or a map: where those differ, it forgets their schemas."""
    match one, other:
        case TupleType(), TupleType():
            return _merged_tuple(one, other)
        case BagType(), BagType():
            clash = not alike(one, other) and OPEN_TUPLE not in (one.item, other.item)
            name = None if clash else merged_name(one.item_name, other.item_name)
            return BagType(_merged_tuple(one.item, other.item), name)
        case MapType(), MapType():
            return one if alike(one, other) else MapType(Scalar.BYTEARRAY)
    # Types that do not meet give a bytearray, which a later input may yet give a type.
    return common_type(one, other) or Scalar.BYTEARRAY


def _merged_tuple(one: TupleType, other: TupleType) -> TupleType:
    if one.fields and other.fields and alike(one, other):
        return TupleType(tuple(map(_merged, one.fields, other.fields)))
    return OPEN_TUPLE


def _require_castable(field: Field, index: int, sources: Sequence[tuple[Type, Span]]) -> None:
    typed = [(type_, span) for type_, span in sources if type_ != Scalar.BYTEARRAY]
    if all(field.type != Scalar.BYTEARRAY and type(type_) is type(field.type) for type_, _ in typed):
        return
    first = typed[0][0]
    type_, span = next((each for each in typed if _merged_type(first, each[0]) == Scalar.BYTEARRAY), typed[-1])
    found = f"`{field.name or f'${index}'}` is {type_phrase(type_)} here, but {type_phrase(first)} in an earlier input"
    raise SourceError(f"{found}; cast one to the other's type before the UNION", span)


def _conformed(node: Node, fields: _Fields, places: Sequence[int | None], origin: Origin) -> Node:
    own = columns(node.types)
    pairs = zip(places, fields, strict=True)
    values = tuple(null(field.type) if at is None else converted(own[at], field.type) for at, field in pairs)
    return node if values == own else node.project(values, origin)


def _opened(relation: Relation, origin: Origin) -> Node:
    if relation.schema.fields is None:
        return relation.node
    return relation.node.project([Splice((relation.row.whole,))], origin)
