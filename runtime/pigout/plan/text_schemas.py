"""The schemas with which text is loaded and stored."""

from msgspec.structs import replace

from pigout.source import SourceError, Span
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.text_formats import Csv, Json, MultiStorage, PigStorage, TextFormat, json_type
from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, Type


def completed(layout: Layout, declared: TupleType | None, span: Span) -> Layout:
    """Adds what the script says to the stored schema that a site found, if any."""
    match layout.format:
        case PigStorage(tag=tag) if tag and layout.schema and layout.schema.fields:
            name = Field("INPUT_FILE_NAME" if tag == "file" else "INPUT_FILE_PATH", Scalar.CHARARRAY)
            return replace(layout, schema=TupleType((name, *layout.schema.fields)))
        case PigStorage(dialect=dialect) | Csv(dialect=dialect) if dialect.by_name and not (declared or layout.schema):
            raise SourceError("`-byName` finds the fields that AS names; add an AS", span)
        case Json(schema=own) as json if schema := own or layout.schema or json.fallback:
            _require_fields(schema, "JsonLoader", span)
            return Layout(replace(json, schema=schema), schema, tuple(json_type(f.type) for f in schema.fields or ()))
    return layout


def stored_types(file_format: TextFormat, schema: TupleType, span: Span) -> list[Type] | None:
    """The types in which a writer wants the fields, unless it wants them all as text. Its scalars always are."""
    fields = schema.fields or ()
    match file_format:
        case Json():
            if not fields:
                raise SourceError("JsonStorage needs a schema, for its keys; name the fields with AS", span)
            _require_fields(schema, "JsonStorage", span)
            return [_with_text_scalars(field.type) for field in fields]
        case Csv() if fields:
            return [MapType(Scalar.BYTEARRAY) if isinstance(f.type, MapType) else Scalar.BYTEARRAY for f in fields]
        case MultiStorage(keys=keys) if 0 < len(fields) <= max(keys):
            raise SourceError(f"MultiStorage's key is ${max(keys)}, but the last field is ${len(fields) - 1}", span)
    return None


def _with_text_scalars(type_: Type) -> Type:
    match type_:
        case TupleType():
            return _text_tuple(type_)
        case BagType(item):
            return BagType(_text_tuple(item))
        case MapType():
            return MapType(Scalar.BYTEARRAY)
    return Scalar.BYTEARRAY


def _text_tuple(type_: TupleType) -> TupleType:
    return TupleType(tuple(Field(field.name, _with_text_scalars(field.type)) for field in type_.fields or ()))


def _require_fields(schema: TupleType, owner: str, span: Span) -> None:
    for index, field in enumerate(schema.fields or ()):
        inner = field.type.item if isinstance(field.type, BagType) else field.type
        if isinstance(inner, TupleType):
            if not inner.fields:
                raise SourceError(f"{owner} needs the fields within `{field.name or f'${index}'}`; declare them", span)
            _require_fields(inner, owner, span)
