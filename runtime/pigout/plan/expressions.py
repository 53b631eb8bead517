"""Binds an expression: resolves its names, checks its types and makes its casts explicit."""

from collections.abc import Iterable
from typing import assert_never

from pigout.latin import syntax
from pigout.plan import operands
from pigout.plan.calls import bind_function, call
from pigout.plan.casts import cast, converted, is_null
from pigout.plan.constants import constant_bag
from pigout.plan.describe import type_phrase
from pigout.plan.failures import required
from pigout.plan.held import HeldBag
from pigout.plan.rows import Row, Spread, tuple_value
from pigout.plan.schemas import cast_type
from pigout.plan.scope import Scope
from pigout.source import SourceError, Span
from pigout_streaming.builtins import bind_matches
from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.model.expressions import (
    And,
    BagMap,
    Compare,
    Expr,
    IsNull,
    Literal,
    Lookup,
    MakeBag,
    MakeMap,
    Not,
    Or,
)
from pigout_streaming.model.types import NUMBERS, OPEN_TUPLE, BagType, MapType, Scalar, TupleType

_UNTYPED_MAP = MapType(Scalar.BYTEARRAY)
_BITS = {Scalar.INT: 32, Scalar.LONG: 64}


def bind_expression(expression: syntax.Expression, scope: Scope) -> Value:
    match expression:
        case syntax.Name() | syntax.Position():
            return scope.resolve(expression)
        case syntax.Constant(span, text, type_):
            return _constant(text, type_, span)
        case syntax.Unary(span, "-", syntax.Constant(_, text, type_)) if type_ in NUMBERS:
            return _constant(f"-{text}", type_, span)
        case syntax.Unary():
            return _unary(expression, scope)
        case syntax.Arithmetic(_, _, left, right):
            return operands.arithmetic(expression, bind_expression(left, scope), bind_expression(right, scope))
        case syntax.Comparison(_, _, left, right):
            sides = _as_held(bind_expression(left, scope), bind_expression(right, scope), scope)
            return operands.comparison(expression, *sides)
        case syntax.Logic(_, operator, terms):
            bound = tuple(bind_condition(term, scope) for term in terms)
            return Value(
                bound[0] if len(bound) == 1 else And(bound) if operator == "and" else Or(bound), Scalar.BOOLEAN
            )
        case syntax.Matches(span, text, pattern):
            try:
                return bind_matches(bind_expression(text, scope), bind_expression(pattern, scope))
            except BadCall as error:
                raise SourceError(str(error), span) from None
        case syntax.Choice(_, conditions, results, otherwise):
            return operands.choice(
                [bind_condition(each, scope) for each in conditions],
                [(bind_expression(each, scope), each.span) for each in (*results, otherwise) if each],
            )
        case syntax.Cast(span, declared, value):
            return cast(bind_expression(value, scope), cast_type(declared), span)
        case syntax.Call(span, function, arguments):
            return bind_function(function, bind_items(arguments, scope), scope.definitions, span, scope.row)
        case syntax.Construct():
            return _construct(expression, scope)
        case syntax.Dereference():
            return _dereference(expression, scope)
        case syntax.Lookup():
            return _lookup(expression, scope)
    assert_never(expression)


def bind_condition(expression: syntax.Expression, scope: Scope) -> Expr:
    value = bind_expression(expression, scope)
    if value.type != Scalar.BOOLEAN and not is_null(value):
        fix = "compare it with something" + (", or cast it with `(boolean)`" if isinstance(value.type, Scalar) else "")
        raise SourceError(f"expected a condition, and this is {type_phrase(value.type)}; {fix}", expression.span)
    return converted(value.expr, Scalar.BOOLEAN)


def bind_items(items: Iterable[syntax.Item], scope: Scope) -> list[Value | Spread]:
    """The values of a list, in which `*` and `..` stand for several."""
    bound: list[Value | Spread] = []
    for item in items:
        bound += scope.row.expand(item) if isinstance(item, syntax.Range) else [bind_expression(item, scope)]
    return bound


def _as_held(left: Value, right: Value, scope: Scope) -> tuple[Value, Value]:
    """Two bytearrays that hold numbers compare as numbers."""
    if left.type == right.type == Scalar.BYTEARRAY:
        one, other = (scope.row.lineage.revealed(each.expr) for each in (left, right))
        if one.type in NUMBERS and other.type in NUMBERS:
            return Value(one, one.type), Value(other, other.type)
    return left, right


def _constant(text: str | None, type_: Scalar, span: Span) -> Value:
    if text and type_ in _BITS:
        bound = 1 << _BITS[type_] - 1
        if len(text) > 20 or not -bound <= int(text) < bound:
            fix = "add an `L` to make it a long" if type_ == Scalar.INT else "write it with `.0` to make it a double"
            raise SourceError(f"this number is too large for {type_phrase(type_)}; {fix}", span)
        text = str(int(text))
    return Value(Literal(text, type_), type_)


def _unary(unary: syntax.Unary, scope: Scope) -> Value:
    if unary.operator == "not":
        return Value(Not(bind_condition(unary.value, scope)), Scalar.BOOLEAN)
    value = bind_expression(unary.value, scope)
    if unary.operator == "-":
        return operands.negated(value, unary.value.span)
    return Value(IsNull(value.expr) if unary.operator == "is null" else Not(IsNull(value.expr)), Scalar.BOOLEAN)


def _construct(construct: syntax.Construct, scope: Scope) -> Value:
    items = bind_items(construct.items, scope)
    match construct.kind:
        case "tuple":
            return tuple_value(items)
        case "bag":
            empty = BagType(OPEN_TUPLE)
            if not items:
                return Value(MakeBag((), empty), empty)
            return constant_bag(items) or call("TOBAG", items, construct.span)
        case "map" if items:
            return call("TOMAP", items, construct.span)
    # Pig gives a constant map no value type.
    keys = tuple(key.expr for key in items[::2])
    values = tuple(converted(value.expr, Scalar.BYTEARRAY) for value in items[1::2])
    return Value(MakeMap(keys, values, _UNTYPED_MAP), _UNTYPED_MAP)


def _dereference(dereference: syntax.Dereference, scope: Scope) -> Value:
    if isinstance(dereference.owner, syntax.Name) and scope.is_relation(dereference.owner):
        if len(dereference.fields) > 1:
            raise SourceError("a relation as a scalar gives one field at a time", dereference.span)
        return scope.scalars.field(dereference.owner, dereference.fields[0])
    owner = bind_expression(dereference.owner, scope)
    if owner.type == Scalar.BYTEARRAY:
        is_bag = isinstance(scope.row.lineage.held(owner.expr), HeldBag)
        owner = opened(owner, BagType(OPEN_TUPLE) if is_bag else OPEN_TUPLE, dereference.owner.span)
    if isinstance(owner.type, BagType):
        item = tuple_value([scope.row.in_bag(owner).field(each) for each in dereference.fields])
        assert isinstance(item.type, TupleType)
        return Value(BagMap(owner.expr, item.expr), BagType(item.type))
    if not isinstance(owner.type, TupleType):
        fix = "; look a key up with `#'key'`" if isinstance(owner.type, MapType) else ""
        message = f"`.` takes a field of a tuple or a bag, and this is {type_phrase(owner.type)}{fix}"
        raise SourceError(message, dereference.owner.span)
    row = Row(f"`{owner.name}`" if owner.name else "the tuple", owner.expr, owner.type, scope.row.lineage)
    fields = [row.field(each) for each in dereference.fields]
    if len(fields) == 1:
        return fields[0]
    several = tuple_value(fields)
    if owner.type.fields is None:
        return Value(converted(several.expr, Scalar.BYTEARRAY), Scalar.BYTEARRAY)
    names = [value.name for value in (owner, *fields) if value.name]
    return Value(several.expr, several.type, "_".join(names) if len(names) > len(fields) else None)


def opened(raw: Value, type_: TupleType | BagType, span: Span) -> Value:
    """A bytearray where a tuple or a bag must be. As in Pig, any other value fails the run."""
    kind, opening = ("tuple", "(") if isinstance(type_, TupleType) else ("bag", "{")
    least, beyond = (Literal(text, Scalar.BYTEARRAY) for text in (opening, chr(ord(opening) + 1)))
    fits = Or((IsNull(raw.expr), And((Compare(">=", raw.expr, least), Compare("<", raw.expr, beyond)))))
    problem = f"this bytearray is used as a {kind}, but a value of it is not one; declare its type, or cast it"
    return Value(required(fits, converted(raw.expr, type_), problem, span), type_, raw.name)


def _lookup(lookup: syntax.Lookup, scope: Scope) -> Value:
    owner = bind_expression(lookup.owner, scope)
    type_ = _UNTYPED_MAP if owner.type == Scalar.BYTEARRAY else owner.type
    if not isinstance(type_, MapType):
        raise SourceError(f"`#` looks a key up in a map, and this is {type_phrase(type_)}", lookup.owner.span)
    return Value(Lookup(converted(owner.expr, type_), lookup.key), type_.value)
