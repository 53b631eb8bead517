"""Types in the words of Pig's DESCRIBE."""

from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, Type


def describe(alias: str, schema: TupleType) -> str:
    if schema.fields is None:
        return f"Schema for {alias} unknown."
    return f"{alias}: {{{_fields(schema)}}}"


def type_text(type_: Type) -> str:
    match type_:
        case TupleType():
            return f"({_fields(type_)})"
        case BagType(item, name):
            return f"{{{_field(Field(name, item))}}}"
        case MapType(value):
            return "map[]" if value == Scalar.BYTEARRAY else f"map[{type_text(value)}]"
    return type_.value


def type_phrase(type_: Type) -> str:
    """For a message: "an int", "a tuple `(x: int)`"."""
    match type_:
        case TupleType():
            return f"a tuple `{type_text(type_)}`"
        case BagType():
            return f"a bag `{type_text(type_)}`"
    return f"{'an' if type_ == Scalar.INT else 'a'} {type_text(type_)}"


def _fields(type_: TupleType) -> str:
    return ",".join(map(_field, type_.fields or ()))


def _field(field: Field) -> str:
    return f"{field.name}: {type_text(field.type)}" if field.name else type_text(field.type)
