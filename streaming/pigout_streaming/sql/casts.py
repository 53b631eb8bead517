"""Chooses the conversion between two types."""

from pigout_streaming.model.types import BIG_NUMBERS, BagType, MapType, Scalar, TupleType, Type, alike, field_type
from pigout_streaming.sql import big_digits, java_big
from pigout_streaming.sql.arithmetic import convert_number
from pigout_streaming.sql.literals import null_literal
from pigout_streaming.sql.read_nested import NestedText
from pigout_streaming.sql.read_scalars import read_scalar
from pigout_streaming.sql.render import render_bytes, render_scalar
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.tuples import get_field, make_tuple, unless_null


def cast(scope: Scope, value: str, source: Type, target: Type) -> str:
    """`value` must be cheap to repeat."""
    if alike(source, target):
        return value
    match source, target:
        case _, Scalar.BYTEARRAY:
            return render_bytes(scope, value, source)
        case ((Scalar.BYTEARRAY | Scalar.CHARARRAY) as text_type, Scalar() as scalar):
            return read_scalar(scope.python, value, text_type, scalar)
        case Scalar.BYTEARRAY, _:
            return NestedText(scope, value, target).value()
        case Scalar() as scalar, Scalar.CHARARRAY:
            return render_scalar(scope, value, scalar)
        case Scalar() as scalar, Scalar() as other if scalar in BIG_NUMBERS or other in BIG_NUMBERS:
            return _cast_big(scope, value, scalar, other)
        case Scalar() as scalar, Scalar() as other if Scalar.DATETIME not in (scalar, other):
            return convert_number(value, scalar, other)
        case TupleType() as old, TupleType() as new:
            return _cast_tuple(scope, value, old, new)
        case BagType(old), BagType(new):
            # Pig leaves a tuple of another width in the bag, so it is cut or padded here rather than lost.
            return scope.each(value, lambda inner, item: unless_null(item, cast_fields(inner, item, old, new)))
        case MapType(old_value), MapType(new_value):
            values = scope.each(f"map_values({value})", lambda inner, each: cast(inner, each, old_value, new_value))
            return f"map(map_keys({value}), {values})"
    # What is left meets only inside values whose types the script left open, and those are held as text.
    return cast(scope, scope.bind(render_bytes(scope, value, source)), Scalar.BYTEARRAY, target)


def _cast_big(scope: Scope, value: str, source: Scalar, target: Scalar) -> str:
    def through(middle: Scalar) -> str:
        return cast(scope, scope.bind(cast(scope, value, source, middle)), middle, target)

    match source, target:
        case _, Scalar.BOOLEAN:
            return f"(NOT {big_digits.is_zero(value)})"
        case Scalar.INT | Scalar.LONG | Scalar.BIGINTEGER, Scalar.BIGINTEGER | Scalar.BIGDECIMAL:
            return f"{value}::VARCHAR"
        case Scalar.BIGDECIMAL, Scalar.BIGINTEGER:
            exact = scope.python.call(java_big.whole_part, [(value, source)], target)
            whole = f"replace(split_part({value}, '.', 1), '-0', '0')"
            return f"CASE WHEN contains({value}, 'E') THEN {exact} ELSE {whole} END"
        case Scalar.BIGINTEGER, Scalar.LONG:
            exact = scope.python.call(java_big.low_bits, [(value, source)], target)
            return unless_null(value, f"coalesce(TRY_CAST({value} AS BIGINT), {exact})")
        case Scalar.BIGDECIMAL, Scalar.LONG:
            return through(Scalar.BIGINTEGER)
        case (Scalar.BOOLEAN, _) | (Scalar.FLOAT | Scalar.DOUBLE, Scalar.BIGINTEGER) | (_, Scalar.INT):
            return through(Scalar.LONG)  # So a double beyond a long's range gives the largest long.
        case Scalar.FLOAT, _:
            return through(Scalar.DOUBLE)
    return through(Scalar.CHARARRAY)


def _cast_tuple(scope: Scope, value: str, source: TupleType, target: TupleType) -> str:
    """Pig gives null for a tuple of another width than the schema's."""
    if source.fields is not None and target.fields is not None and len(source.fields) != len(target.fields):
        return null_literal(target)
    fields = scope.branch(lambda inner: cast_fields(inner, value, source, target))
    if source.fields is None and target.fields is not None:
        return f"CASE WHEN len({value}) = {len(target.fields)} THEN {fields} END"
    return unless_null(value, fields)


def cast_fields(scope: Scope, value: str, source: TupleType, target: TupleType) -> str:
    """Casts a tuple field by field, so a null one gives a tuple of nulls. One of the two types is not open."""

    def field(index: int) -> str:
        wanted = field_type(target, index)
        if source.fields is not None and index >= len(source.fields):
            return null_literal(wanted)
        return cast(scope, get_field(value, source, index), field_type(source, index), wanted)

    if target.fields is None:
        return f"[{', '.join(map(field, range(len(source.fields or ()))))}]"
    return make_tuple(map(field, range(len(target.fields))))
