"""The types that AS clauses and casts declare."""

from collections import Counter
from collections.abc import Iterable

from pigout.latin import syntax
from pigout.source import SourceError, Span
from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, Type

_STEMS: dict[type, str] = {TupleType: "tuple", BagType: "bag", MapType: "map"}


def declared_type(declared: syntax.DeclaredType | None, actual: Type = Scalar.BYTEARRAY) -> Type:
    """Whatever the declaration leaves open, or calls a bytearray, is as it is in `actual`."""
    match declared:
        case None | Scalar.BYTEARRAY:
            return actual
        case syntax.TupleDeclaration():
            return declared_tuple(declared, actual if isinstance(actual, TupleType) else TupleType(None))
        case syntax.BagDeclaration(_, item, name):
            bag = actual if isinstance(actual, BagType) else BagType(TupleType(None))
            return BagType(declared_tuple(item, bag.item), name or bag.item_name)
        case syntax.MapDeclaration(_, value):
            return MapType(declared_type(value, actual.value if isinstance(actual, MapType) else Scalar.BYTEARRAY))
    return declared


def declared_tuple(declared: syntax.TupleDeclaration, actual: TupleType) -> TupleType:
    if not declared.fields:
        return actual
    known = actual.fields or (Field(None, Scalar.BYTEARRAY),) * len(declared.fields)
    if len(known) != len(declared.fields):
        message = f"this names {fields_phrase(len(declared.fields))}, but the value has {len(known)}"
        raise SourceError(message, declared.span)
    require_distinct_names((each.name, each.span) for each in declared.fields)
    unnamed: Counter[str] = Counter()
    fields = []
    for each, field in zip(declared.fields, known, strict=True):
        type_ = declared_type(each.type, field.type)
        name = each.name
        if name is None:
            # Pig makes names up: val_0, val_1, tuple_0 and so on.
            stem = _STEMS.get(type(type_), "val")
            name = f"{stem}_{unnamed[stem]}"
            unnamed[stem] += 1
        fields.append(Field(name, type_))
    return TupleType(tuple(fields))


def cast_type(declared: syntax.DeclaredType | None) -> Type:
    """The type that a cast names, which owes nothing to the value's."""
    match declared:
        case syntax.TupleDeclaration():
            return _cast_tuple(declared)
        case syntax.BagDeclaration(_, item, name):
            return BagType(_cast_tuple(item), name)
        case syntax.MapDeclaration(_, value):
            return MapType(declared_type(value))
    return declared or Scalar.BYTEARRAY


def _cast_tuple(declared: syntax.TupleDeclaration) -> TupleType:
    return TupleType(tuple(Field(each.name, cast_type(each.type)) for each in declared.fields) or None)


def require_distinct_names(fields: Iterable[tuple[str | None, Span]]) -> None:
    seen = set()
    for name, span in fields:
        # `null::` stands for the name that Pig would make up for a flattened function's result.
        if name in seen and name and not name.startswith("null::"):
            raise SourceError(f"there are two fields named `{name}`; give one of them another name with AS", span)
        seen.add(name)


def fields_phrase(count: int) -> str:
    return f"{count} field{'' if count == 1 else 's'}"
