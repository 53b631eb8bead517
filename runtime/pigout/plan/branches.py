"""The one type of the branches of `?:` and CASE.

Pig casts no tuple, bag or map there. It reports the first branch's schema, and lets each value keep what it holds.
"""

from collections.abc import Sequence

from pigout.plan.casts import common_type, converted, is_null
from pigout.plan.describe import type_phrase
from pigout.source import SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Column, Expr, Item
from pigout_streaming.model.traversal import descendants
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, MapType, Scalar, TupleType, Type


def result_type(results: Sequence[tuple[Value, Span]]) -> Type:
    typed = [(value, span) for value, span in results if not is_null(value)] or list(results)
    first = typed[0][0]
    type_ = first.type
    for value, span in typed[1:]:
        if not _may_meet(type_, value.type):
            found = f"this is {type_phrase(value.type)} and an earlier one {type_phrase(type_)}"
            raise SourceError(f"the branches must have one type, but {found}; cast one of them", span)
        type_ = _holding(type_, value.type, keeps_bytes=not (isinstance(type_, Scalar) or _is_constant(first)))
    # Rows of unknown width must keep all their fields. A constant such as `{}` takes the other branch's schema.
    for value, _ in typed:
        is_open = (value.type.item if isinstance(value.type, BagType) else value.type) == OPEN_TUPLE
        if is_open and not _is_constant(value):
            return value.type
    return type_


def widened_in_turn(branches: Sequence[Expr]) -> list[Expr]:
    """A CASE is `?:` within `?:`, so a branch takes the type of those after it before that of those before it.

    In `WHEN a THEN 0.5 WHEN b THEN raw ELSE 0`, the bytearray is read as an int.
    """
    widened: list[Expr] = []
    for branch in reversed(branches):
        type_ = common_type(branch.type, widened[-1].type) if widened else branch.type
        if not isinstance(type_, Scalar):
            return list(branches)
        if widened and widened[-1].type != type_:
            widened = [converted(each, type_) for each in widened]
        widened.append(converted(branch, type_))
    return widened[::-1]


def _is_constant(value: Value) -> bool:
    return not any(isinstance(each, Column | Item) for each in descendants(value.expr))


def _may_meet(one: Type, other: Type) -> bool:
    match one, other:
        case Scalar(), Scalar():
            return common_type(one, other) is not None
        case TupleType(fields), TupleType(others) if fields and others:
            return len(fields) == len(others)
    return type(one) is type(other)


def _holding(one: Type, other: Type, keeps_bytes: bool) -> Type:
    """A type that is as near to `one` as it can be, and holds the values of both."""
    match one, other:
        case Scalar.BYTEARRAY, _ if keeps_bytes:
            return one
        case TupleType(), TupleType():
            return _holding_tuple(one, other, keeps_bytes)
        case BagType(item, name), BagType(other_item):
            if item.fields and other_item.fields:  # Narrower tuples are padded with nulls.
                other_item = TupleType((*other_item.fields, *item.fields[len(other_item.fields) :]))
            return BagType(_holding_tuple(item, other_item, keeps_bytes), name)
        case MapType(value), MapType(other_value):
            return MapType(_holding(value, other_value, keeps_bytes=True))
    is_text = one is Scalar.CHARARRAY and isinstance(other, Scalar)
    return common_type(one, other) or (one if is_text else Scalar.BYTEARRAY)


def _holding_tuple(one: TupleType, other: TupleType, keeps_bytes: bool) -> TupleType:
    if one.fields is None or other.fields is None:
        return other if one.fields is None else one
    if len(one.fields) != len(other.fields):
        return OPEN_TUPLE
    pairs = zip(one.fields, other.fields, strict=True)
    return TupleType(tuple(Field(own.name, _holding(own.type, its.type, keeps_bytes)) for own, its in pairs))
