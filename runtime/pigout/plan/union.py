"""Lowers UNION, whose inputs must first be given one schema."""

from collections.abc import Sequence

from pigout.latin import syntax
from pigout.plan.casts import common_type, converted
from pigout.plan.describe import type_phrase
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation
from pigout.source import SourceError
from pigout_streaming.model.expressions import Splice, columns
from pigout_streaming.model.operators import Union
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, MapType, Scalar, TupleType, Type, alike


def lower_union(union: syntax.Union, inputs: Sequence[Relation], origin: Origin) -> tuple[Node, TupleType]:
    if union.on_schema:
        raise SourceError("UNION ONSCHEMA is not supported yet", union.span)
    schema = inputs[0].schema
    if any(each.schema.fields is None or len(each.schema.fields) != len(schema.fields or ()) for each in inputs):
        schema = OPEN_TUPLE
    else:
        for each, written in zip(inputs[1:], union.inputs[1:], strict=True):
            schema = _merged(schema, each, written)
    return Node(Union(), tuple(_conformed(each, schema, origin) for each in inputs), origin), schema


def _merged(schema: TupleType, relation: Relation, written: syntax.Input) -> TupleType:
    fields = []
    for index, (one, other) in enumerate(zip(schema.fields or (), relation.schema.fields or (), strict=True)):
        if (type_ := _merged_type(one.type, other.type)) is None:
            field = f"`{other.name}`" if other.name else f"`${index}`"
            found = f"{field} is {type_phrase(other.type)} here, but {type_phrase(one.type)} in an earlier input"
            raise SourceError(f"{found}; cast one to the other's type before the UNION", written.span)
        fields.append(Field(one.name or other.name, type_))
    return TupleType(tuple(fields))


def _merged_type(one: Type, other: Type) -> Type | None:
    """Pig converts nothing inside a tuple, a bag or a map: where those differ, it forgets their schemas."""
    if alike(one, other):
        return one
    match one, other:
        case TupleType(), TupleType():
            return OPEN_TUPLE
        case BagType(), BagType():
            return BagType(OPEN_TUPLE)
        case MapType(), MapType():
            return MapType(Scalar.BYTEARRAY)
    return common_type(one, other)


def _conformed(relation: Relation, schema: TupleType, origin: Origin) -> Node:
    node = relation.node
    if alike(relation.schema, schema):
        return node
    if schema.fields is None:
        return node.project([Splice((relation.row.whole,))], origin)
    pairs = zip(columns(node.types), schema.fields, strict=True)
    return node.project((converted(column, field.type) for column, field in pairs), origin)
