"""Turns a script's syntax tree into its logical plan, one statement at a time."""

from dataclasses import replace

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.plan.describe import describe
from pigout.plan.expressions import bind_condition, bind_items
from pigout.plan.files import Locate, bind_format, input_locations, located, lower_load
from pigout.plan.foreach import lower_foreach
from pigout.plan.keyed import KeyedInput, lower_group, lower_join
from pigout.plan.nodes import Dump, Node, Origin, Script, Store
from pigout.plan.ordering import limit_count, sort_keys
from pigout.plan.rows import Relation
from pigout.plan.scope import Scope
from pigout.plan.settings import DEFAULT_PARALLEL, job_properties
from pigout.plan.union import lower_union
from pigout.source import SourceError
from pigout_streaming.model.expressions import Coalesce, Literal, Not, Or
from pigout_streaming.model.operators import Aggregate, Filter, Limit, Sort
from pigout_streaming.model.types import Scalar, TupleType


def bind(tree: syntax.Tree, locate: Locate) -> Script:
    """`locate` turns one path or URI into a location, or raises UsageError."""
    binder = _Binder(locate)
    for statement in tree:
        binder.run(statement)
    properties = job_properties(tree)
    parallel = int(properties.pop(DEFAULT_PARALLEL, 0))
    return Script(tuple(binder.actions), properties, parallel if parallel > 0 else None)


class _Binder:
    def __init__(self, locate: Locate) -> None:
        self.actions: list[Node | str] = []
        self._locate = locate
        self._relations: dict[str, Relation] = {}
        self._latest: Relation | None = None
        self._functions: dict[str, syntax.Function] = {}

    def run(self, statement: syntax.Statement) -> None:
        match statement:
            case syntax.Assign(span, alias, value):
                name = alias.text if alias else None
                self._assign(name, self._relation(value, name, Origin(name or "@", span)))
            case syntax.Store(span, source, path, function):
                relation = self._relation(source, None, Origin("STORE", span))
                location = located(path.value, path.span, self._locate)
                has_schema = relation.schema.fields is not None
                store = Store(location, bind_format(function, self._functions), has_schema, path.span)
                self.actions.append(Node(store, (relation.node,), Origin(relation.node.origin.alias, span)))
            case syntax.Dump(span, source):
                relation = self._relation(source, None, Origin("DUMP", span))
                origin = Origin(relation.node.origin.alias, span)
                self.actions.append(Node(Dump(), (relation.node.project([relation.row.whole], origin),), origin))
            case syntax.Describe(_, alias):
                relation = self._named(alias)
                self.actions.append(describe(alias.text.replace("@", relation.alias or "@"), relation.schema))
            case syntax.Split():
                self._split(statement)
            case syntax.Define(_, alias, function):
                self._functions[alias.text] = function

    def _assign(self, name: str | None, relation: Relation) -> None:
        self._latest = relation
        if name:
            self._relations[name] = relation

    def _named(self, name: syntax.Name) -> Relation:
        if name.text == "@":
            if self._latest is None:
                raise SourceError("`@` is the latest relation, and there is none yet", name.span)
            return self._latest
        if name.text in self._relations:
            return self._relations[name.text]
        if "::" in name.text and name.text.partition("::")[0] in self._relations:
            raise SourceError("naming a nested alias outside its FOREACH is not supported yet", name.span)
        hint = suggestion(name.text, self._relations, "relations") or "; LOAD one first"
        raise SourceError(f"there is no relation `{name.text}`{hint}", name.span)

    def _relation(self, source: syntax.Input, alias: str | None, origin: Origin) -> Relation:
        if isinstance(source, syntax.Name):
            return self._named(source)
        return Relation(*self._lower(source, origin), alias)

    def _input(self, source: syntax.Input, origin: Origin) -> Relation:
        return self._relation(source, None, replace(origin, span=source.span))

    def _scope(self, relation: Relation) -> Scope:
        return Scope(relation.row, self._relations, self._functions)

    def _lower(self, operator: syntax.Input, origin: Origin) -> tuple[Node, TupleType]:
        match operator:
            case syntax.Load(_, paths, function):
                locations = input_locations(paths, self._locate)
                return lower_load(operator, locations, bind_format(function, self._functions), origin)
            case syntax.Foreach(_, source):
                relation = self._input(source, origin)
                return lower_foreach(operator, relation.node, self._scope(relation), origin)
            case syntax.Filter(_, source, condition):
                relation = self._input(source, origin)
                return self._filtered(relation, Filter(bind_condition(condition, self._scope(relation))), origin)
            case syntax.Distinct(_, source, parallel):
                relation = self._input(source, origin)
                return Node(Aggregate(len(relation.node.types)), (relation.node,), origin, parallel), relation.schema
            case syntax.Order(_, source, _, parallel):
                relation = self._input(source, origin)
                sort = Sort(*sort_keys(operator, relation.row))
                return Node(sort, (relation.node,), origin, parallel), relation.schema
            case syntax.Limit(_, source):
                relation = self._input(source, origin)
                return self._filtered(relation, Limit(limit_count(operator, self._scope(relation))), origin)
            case syntax.Union(_, sources):
                return lower_union(operator, [self._input(each, origin) for each in sources], origin)
            case syntax.Group(_, inputs):
                return lower_group(operator, [self._keyed(each, origin) for each in inputs], origin)
            case syntax.Join(_, inputs):
                return lower_join(operator, [self._keyed(each, origin) for each in inputs], origin)
        raise AssertionError(operator)

    @staticmethod
    def _filtered(relation: Relation, operator: Filter | Limit, origin: Origin) -> tuple[Node, TupleType]:
        return Node(operator, (relation.node,), origin), relation.schema

    def _keyed(self, keyed: syntax.Keyed, origin: Origin) -> KeyedInput:
        relation = self._input(keyed.input, origin)
        match keyed.keys:
            case [syntax.Name(span, text)] if text.upper() == "ALL" and not relation.row.has(text):
                raise SourceError("ALL takes no BY; write `GROUP alias ALL`", span)
        return KeyedInput(keyed, relation, bind_items(keyed.keys, self._scope(relation)))

    def _split(self, split: syntax.Split) -> None:
        relation = self._relation(split.input, None, Origin("SPLIT", split.span))
        branches = [(name, bind_condition(condition, self._scope(relation))) for name, condition in split.branches]
        if split.otherwise:
            taken = [condition for _, condition in branches]
            if split.otherwise_keeps_nulls:
                taken = [Coalesce(condition, Literal("false", Scalar.BOOLEAN)) for condition in taken]
            branches.append((split.otherwise, Not(taken[0] if len(taken) == 1 else Or(tuple(taken)))))
        for name, condition in branches:
            branch = self._filtered(relation, Filter(condition), Origin(name.text, split.span))
            self._assign(name.text, Relation(*branch, name.text))
