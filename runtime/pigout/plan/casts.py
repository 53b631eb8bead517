"""Which types Pig converts to which, when asked and by itself."""

from pigout.plan.describe import type_phrase, type_text
from pigout.source import SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Cast, Expr, Literal, MakeBag, null
from pigout_streaming.model.types import BIG_NUMBERS, NUMBERS, BagType, Field, MapType, Scalar, TupleType, Type, alike

ALL_NUMBERS = (*NUMBERS, *BIG_NUMBERS)
"""In the order in which Pig widens them, even though a double loses its fraction as a biginteger."""
_INSTEAD_OF_CASTS: dict[tuple[Type, Type], str] = {
    (Scalar.CHARARRAY, Scalar.DATETIME): "ToDate",
    (Scalar.LONG, Scalar.DATETIME): "ToDate",
    (Scalar.DATETIME, Scalar.CHARARRAY): "ToString",
    (Scalar.DATETIME, Scalar.LONG): "ToMilliSeconds",
}


def converted(expression: Expr, type_: Type) -> Expr:
    if alike(expression.type, type_):
        return expression
    match expression, type_:
        case Literal(None), _:
            return null(type_)
        case MakeBag(()), BagType():
            return MakeBag((), type_)
        case _, TupleType(fields) if fields and len(_fields_of(expression.type) or fields) != len(fields):
            return null(type_)
    return Cast(expression, type_)


def cast(value: Value, type_: Type, span: Span) -> Value:
    """The cast that a script asks for, which keeps the value's name."""
    if not is_null(value) and not _can_cast(value.type, type_, nested=False):
        fix = f"; use {function}" if (function := _INSTEAD_OF_CASTS.get((value.type, type_))) else ""
        raise SourceError(f"cannot cast {type_phrase(value.type)} to `{type_text(type_)}`{fix}", span)
    return Value(converted(value.expr, type_), type_, value.name)


def is_null(value: Value) -> bool:
    """Whether this is the constant `null`, which takes any type."""
    return value.expr == null(Scalar.BYTEARRAY)


def _can_cast(source: Type, target: Type, *, nested: bool) -> bool:
    match source, target:
        case Scalar.BYTEARRAY, _:
            return True
        case _, Scalar.BYTEARRAY:
            return nested
        case Scalar(), Scalar():
            return (source is Scalar.DATETIME) == (target is Scalar.DATETIME)
        case TupleType(sources), TupleType(targets):
            if sources and targets and len(targets) > len(sources):
                return False
            pairs = zip(sources or (), targets or (), strict=False)
            return all(_can_cast(one.type, other.type, nested=True) for one, other in pairs)
        case (BagType(inner), BagType(wanted)) | (MapType(inner), MapType(wanted)):
            return _can_cast(inner, wanted, nested=True)
    return False


def common_type(one: Type, other: Type) -> Type | None:
    """The type in which two values meet, with the first's names: a bytearray yields, and a number widens."""
    match one, other:
        case Scalar.BYTEARRAY, _:
            return other
        case _, Scalar.BYTEARRAY:
            return one
        case Scalar(), Scalar() if one in ALL_NUMBERS and other in ALL_NUMBERS:
            return max(one, other, key=ALL_NUMBERS.index)
        case TupleType(), TupleType():
            return _common_tuple(one, other)
        case BagType(), BagType():
            item = _common_tuple(one.item, other.item)
            return item and BagType(item, one.item_name)
        case MapType(), MapType():
            value = common_type(one.value, other.value)
            return value and MapType(value)
    return one if one == other else None


def _common_tuple(one: TupleType, other: TupleType) -> TupleType | None:
    if one.fields is None or other.fields is None:
        return other if one.fields is None else one
    if len(one.fields) != len(other.fields):
        return None
    fields = []
    for first, second in zip(one.fields, other.fields, strict=True):
        if (type_ := common_type(first.type, second.type)) is None:
            return None
        fields.append(Field(first.name, type_))
    return TupleType(tuple(fields))


def _fields_of(type_: Type) -> tuple[Field, ...] | None:
    return type_.fields if isinstance(type_, TupleType) else None
