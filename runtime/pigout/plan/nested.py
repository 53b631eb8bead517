"""Binds the statements of a FOREACH block. Each becomes an expression, which takes its alias's place in later ones."""

from collections.abc import Iterable
from dataclasses import replace

from pigout.latin import syntax
from pigout.plan.describe import type_phrase
from pigout.plan.expressions import bind_condition, bind_expression
from pigout.plan.generate import Flattened, all_fields, bind_generated
from pigout.plan.ordering import limit_count, sort_keys
from pigout.plan.rows import Spread, tuple_value
from pigout.plan.scope import Scope
from pigout.source import SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    BagDistinct,
    BagFilter,
    BagFlatMap,
    BagLimit,
    BagMap,
    BagSort,
    Expr,
    Item,
    bag_type,
)
from pigout_streaming.model.traversal import children
from pigout_streaming.model.types import BagType, Scalar, TupleType

_DEEPEST = 150
_LARGEST = 100_000


def bind_block(block: Iterable[syntax.Assign], scope: Scope) -> Scope:
    for statement in block:
        assert statement.alias
        value = _nested(statement.value, scope, statement.alias.text)
        _require_modest(value.expr, statement.span)
        scope = replace(scope, aliases={**scope.aliases, statement.alias.text: value})
    return scope


def _nested(operator: syntax.Input, scope: Scope, alias: str | None) -> Value:
    """The result of an operator on a bag takes the alias as its name. As in Pig, an expression keeps its own."""
    match operator:
        case syntax.Filter(_, source, condition):
            bag = _bag(source, scope)
            return Value(BagFilter(bag.expr, bind_condition(condition, scope.inside(bag))), bag.type, alias)
        case syntax.Distinct(_, source):
            bag = _bag(source, scope)
            return Value(BagDistinct(bag.expr), bag.type, alias)
        case syntax.Order(_, source):
            bag = _bag(source, scope)
            return Value(BagSort(bag.expr, *sort_keys(operator, scope.inside(bag).row)), bag.type, alias)
        case syntax.Limit(_, source):
            bag = _bag(source, scope)
            return Value(BagLimit(bag.expr, limit_count(operator, scope)), bag.type, alias)
        case syntax.Foreach():
            return _foreach(operator, scope, alias)
        case syntax.Cross(span):
            raise SourceError("CROSS is not supported yet", span)
        case (
            syntax.Load()
            | syntax.Union()
            | syntax.Group()
            | syntax.Join()
            | syntax.Cube()
            | syntax.Rank()
            | syntax.Sample()
            | syntax.Stream()
        ):
            raise AssertionError(operator)
        case syntax.Dereference(_, syntax.Name() | syntax.Position() as source):
            value, owner = bind_expression(operator, scope), bind_expression(source, scope)
            if isinstance(owner.type, BagType) and isinstance(value.type, BagType):
                return Value(value.expr, BagType(value.type.item, owner.type.item_name), alias)
            return value
    return bind_expression(operator, scope)


def _bag(source: syntax.Input, scope: Scope) -> Value:
    value = _nested(source, scope, None)
    if not isinstance(value.type, BagType):
        fix = "; declare its type with AS in an earlier statement" if value.type == Scalar.BYTEARRAY else ""
        raise SourceError(f"a nested operator takes a bag, and this is {type_phrase(value.type)}{fix}", source.span)
    return value


def _foreach(foreach: syntax.Foreach, scope: Scope, alias: str | None) -> Value:
    bag = _bag(foreach.input, scope)
    assert isinstance(bag.type, BagType)
    inner = scope.inside(bag)
    bound = [(bind_generated(item, inner), item.span) for item in foreach.generated]
    source = bag.expr
    flattened = [each for each, _ in bound if isinstance(each, Flattened) and each.is_bag]
    if flattened and len(bound) > 1:
        message = "FLATTEN of a bag beside other items in a nested FOREACH is not supported yet"
        raise SourceError(f"{message}; flatten it in a statement of its own", flattened[0].item.span)
    if flattened:
        source = BagFlatMap(source, flattened[0].value.expr)
    item = tuple_value(all_fields([(_fields(each, source), span) for each, span in bound]))
    assert isinstance(item.type, TupleType)
    return Value(BagMap(source, item.expr), BagType(item.type, bag.type.item_name), alias)


def _fields(bound: Flattened | list[Value | Spread], source: Expr) -> list[Value | Spread]:
    if isinstance(bound, Flattened):
        return bound.fields(Item(bag_type(source).item) if bound.is_bag else bound.value.expr)
    return bound


def _require_modest(expression: Expr, span: Span) -> None:
    """An alias is written out at each use, so a block of a few lines can stand for a vast expression."""
    level, size = [expression], 0
    for _ in range(_DEEPEST):
        level = [child for each in level for child in children(each)]
        size += len(level)
        if not level:
            return
        if size > _LARGEST:
            break
    raise SourceError("this builds on too many of the block's aliases; split the FOREACH in two", span)
