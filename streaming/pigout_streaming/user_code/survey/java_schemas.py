"""Pig's `Schema` class, as far as a schema function reads it."""

from collections.abc import Iterable

from pigout_streaming.formats.text.stored_schema import TYPE_CODES
from pigout_streaming.model.types import BagType, Field, MapType, TupleType
from pigout_streaming.user_code.tracebacks import BadResult, brief


class FieldSchema:
    def __init__(self, field: Field) -> None:
        self.field, self.alias = field, field.name
        self.schema: Schema | None = None
        match field.type:
            case TupleType():
                self.type, self.schema = 110, Schema(field.type)
            case BagType(item, name):
                self.type, self.schema = 120, Schema(TupleType((Field(name, item),)))
            case MapType(value):
                self.type, self.schema = 100, Schema(TupleType((Field(None, value),)))
            case scalar:
                self.type = TYPE_CODES[scalar]

    def __str__(self) -> str:
        inner = ",".join(map(str, self.schema.fields)) if self.schema else ""
        text = {110: f"({inner})", 120: f"{{{inner}}}", 100: f"map[{inner}]"}.get(self.type, str(self.field.type))
        return f"{self.alias}: {text}" if self.alias else text


class Schema:
    def __init__(self, type_: TupleType) -> None:
        self.fields = [FieldSchema(field) for field in type_.fields or ()]

    def size(self) -> int:
        return len(self.fields)

    def getFields(self) -> list[FieldSchema]:
        return self.fields

    def getField(self, which: int | str) -> FieldSchema | None:
        if isinstance(which, int):
            return self.fields[which]
        return next((field for field in self.fields if field.alias == which), None)

    def __str__(self) -> str:
        return f"{{{','.join(map(str, self.fields))}}}"

    toString = __str__


def returned_schema(value: object) -> str | TupleType:
    if isinstance(value, str):
        return str(value)
    if not isinstance(value, Schema | FieldSchema):
        raise BadResult(f'its schema function returned {brief(value)}; return a schema, such as "n:long"')
    fields: Iterable[FieldSchema] = value.fields if isinstance(value, Schema) else [value]
    return TupleType(tuple(each.field for each in fields) or None)
