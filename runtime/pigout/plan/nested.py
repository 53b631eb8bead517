"""Binds the statements of a FOREACH block. Each becomes an expression, which takes its alias's place in later ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pigout.latin import syntax
from pigout.plan.bag_products import bag_cross, bag_foreach
from pigout.plan.describe import type_phrase
from pigout.plan.expressions import bind_condition, bind_expression, opened
from pigout.plan.nodes import Node
from pigout.plan.ordering import limit_count, sort_keys
from pigout.plan.scope import Scope
from pigout.source import SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    BagDistinct,
    BagFilter,
    BagLimit,
    BagOperation,
    BagPairs,
    BagPrefix,
    BagSort,
    Coalesce,
    Column,
    Expr,
    MakeBag,
    bag_type,
)
from pigout_streaming.model.operators import Filter, Group, Join, Limit, Project, Sort
from pigout_streaming.model.traversal import children
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Scalar, TupleType

_OPERATORS = (syntax.Filter, syntax.Distinct, syntax.Order, syntax.Limit, syntax.Foreach, syntax.Cross)
_DEEPEST = 150
_LARGEST = 100_000


def bind_block(block: Sequence[syntax.Assign], scope: Scope) -> Scope:
    earlier: list[_Statement] = []
    for statement in block:
        assert statement.alias
        name, source = statement.alias.text, statement.value
        if isinstance(source, _OPERATORS):
            value: Value | SourceError = _Operators(scope, earlier).bind(source, name)
        else:
            value = _formula(source, scope, name)
        if isinstance(value, Value):
            _require_modest(value.expr, statement.span)
        earlier.append(_Statement(name, source, value))
        scope = replace(scope, aliases={**scope.aliases, name: value})
    return scope


def nested_schemas(block: Sequence[syntax.Assign], scope: Scope) -> dict[str, TupleType]:
    """What DESCRIBE says of each alias. Pig knows no schema for an expression."""
    schemas = {}
    for statement in block:
        assert statement.alias
        value = scope.aliases[name := statement.alias.text]
        is_operator = isinstance(statement.value, (*_OPERATORS, syntax.Dereference))
        type_ = value.type if is_operator and isinstance(value, Value) else None
        schemas[name] = type_.item if isinstance(type_, BagType) else OPEN_TUPLE
    return schemas


@dataclass(frozen=True)
class _Statement:
    alias: str
    source: syntax.Input
    value: Value | SourceError


def _formula(source: syntax.Input, scope: Scope, alias: str) -> Value | SourceError:
    """An expression may name the fields of the bag whose operator uses it, so a fault counts only where it is used."""
    assert isinstance(source, syntax.Expression)
    try:
        return _projection(source, scope, alias)
    except SourceError as error:
        return error


def _projection(source: syntax.Expression, scope: Scope, alias: str | None) -> Value:
    """`x = bag.field` is an operator to Pig, whose result takes the alias as its name. An expression keeps its own."""
    value = bind_expression(source, scope)
    match source:
        case syntax.Dereference(_, syntax.Name() | syntax.Position() as owner) if isinstance(value.type, BagType):
            if isinstance(owner, syntax.Name) and scope.is_relation(owner):
                return value
            if isinstance((bag := bind_expression(owner, scope)).type, BagType):
                return Value(_present(value.expr, scope), BagType(value.type.item, bag.type.item_name), alias)
    return value


@dataclass(frozen=True)
class _Operators:
    scope: Scope
    earlier: Sequence[_Statement]

    def bind(self, operator: syntax.Input, alias: str | None) -> Value:
        match operator:
            case syntax.Filter(_, source, condition):
                bag = self._bag(source)
                return Value(BagFilter(bag.expr, bind_condition(condition, self._inside(bag))), bag.type, alias)
            case syntax.Distinct(_, source):
                bag = self._bag(source)
                return Value(BagDistinct(bag.expr), bag.type, alias)
            case syntax.Order(_, source):
                bag = self._bag(source)
                return Value(BagSort(bag.expr, *sort_keys(operator, self.scope.row.in_bag(bag))), bag.type, alias)
            case syntax.Limit(_, source):
                bag, count = self._bag(source), limit_count(operator, self.scope)
                first = BagLimit(bag.expr, count) if isinstance(count, int) else BagPrefix(bag.expr, count)
                return Value(first, bag.type, alias)
            case syntax.Foreach(_, source, _, generated):
                bag = self._bag(source)
                return replace(bag_foreach(bag, generated, self._inside(bag)), name=alias)
            case syntax.Cross(_, sources):
                return replace(bag_cross([(self._bag(each), each.span) for each in sources]), name=alias)
        assert isinstance(operator, syntax.Expression), operator
        return _projection(operator, self.scope, alias)

    def _bag(self, source: syntax.Input) -> Value:
        value = self.bind(source, None)
        if value.type == Scalar.BYTEARRAY:
            value = opened(value, BagType(OPEN_TUPLE), source.span)
        if not isinstance(value.type, BagType):
            raise SourceError(f"a nested operator takes a bag, and this is {type_phrase(value.type)}", source.span)
        return replace(value, expr=_present(value.expr, self.scope))

    def _inside(self, bag: Value) -> Scope:
        """In Pig the block's expressions hide the bag's fields and are read as if written here; its bags do not."""
        scope = replace(self.scope, row=self.scope.row.in_bag(bag), aliases={}, outer=self.scope.row)
        for each in self.earlier:
            value = each.value
            if isinstance(value, Value) and isinstance(value.type, BagType):
                if scope.row.has(each.alias):
                    continue
            elif isinstance(here := _formula(each.source, scope, each.alias), Value):
                _require_modest(here.expr, each.source.span)
                value = here
            scope = replace(scope, aliases={**scope.aliases, each.alias: value})
        return scope


def _present(bag: Expr, scope: Scope) -> Expr:
    """A nested operator reads a null bag as an empty one."""
    source = bag
    while isinstance(source, BagOperation | BagPrefix):
        source = source.bag
    match source:
        case Coalesce(_, MakeBag()) | BagPairs():
            return bag
        case Column(index) if _is_made_by_group(scope.row.lineage.node, index):
            return bag
    return Coalesce(bag, MakeBag((), bag_type(bag)))


def _is_made_by_group(node: Node, index: int) -> bool:
    while index < len(node.types):
        match node.op:
            case Project(values) if isinstance(value := values[index], Column):
                index = value.index
            case Filter() | Sort() | Limit():
                pass
            case Join() as join if join.is_scalar and index < len(node.inputs[0].types):
                pass
            case op:
                return isinstance(op, Group)
        node = node.inputs[0]
    return False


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
