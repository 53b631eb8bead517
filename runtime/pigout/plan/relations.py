"""The relations that a script has named, and the operators that make them."""

from dataclasses import replace

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.plan.cross import lower_cross
from pigout.plan.definitions import Definitions
from pigout.plan.expressions import bind_condition, bind_items
from pigout.plan.files import lower_load
from pigout.plan.foreach import lower_foreach
from pigout.plan.keyed import KeyedInput, lower_group, lower_join
from pigout.plan.nodes import Node, Origin
from pigout.plan.ordering import limit_count, sort_keys
from pigout.plan.rank import lower_rank
from pigout.plan.rows import Relation
from pigout.plan.scope import Scope
from pigout.plan.stream import lower_stream
from pigout.plan.union import lower_union
from pigout.source import SourceError
from pigout_streaming.model.expressions import Coalesce, Literal, Not, Or
from pigout_streaming.model.operators import Aggregate, Filter, Limit, Sort
from pigout_streaming.model.types import Scalar, TupleType


class Relations:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._relations: dict[str, Relation] = {}
        self._latest: Relation | None = None

    def run(self, statement: syntax.Assign | syntax.Split | syntax.Assert) -> None:
        match statement:
            case syntax.Assign(span, alias, value):
                name = alias.text if alias else None
                self._assign(name, self.relation(value, name, Origin(name or "@", span)))
            case syntax.Split():
                self._split(statement)
            case syntax.Assert(span):
                raise SourceError("ASSERT is not supported yet", span)

    def _assign(self, name: str | None, relation: Relation) -> None:
        self._latest = relation
        if name:
            self._relations[name] = relation

    def named(self, name: syntax.Name) -> Relation:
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

    def relation(self, source: syntax.Input, alias: str | None, origin: Origin) -> Relation:
        if isinstance(source, syntax.Name):
            return self.named(source)
        return Relation(*self._lower(source, origin), alias)

    def _input(self, source: syntax.Input, origin: Origin) -> Relation:
        return self.relation(source, None, replace(origin, span=source.span))

    def _scope(self, relation: Relation) -> Scope:
        return Scope(relation.row, self._relations, self._definitions)

    def _lower(self, operator: syntax.Input, origin: Origin) -> tuple[Node, TupleType]:
        match operator:
            case syntax.Load():
                return lower_load(operator, self._definitions, origin)
            case syntax.Foreach(_, source):
                relation = self._input(source, origin)
                return lower_foreach(operator, relation.node, self._scope(relation), origin)
            case syntax.Filter(_, source, condition):
                relation = self._input(source, origin)
                return self._filtered(relation, Filter(bind_condition(condition, self._scope(relation))), origin)
            case syntax.Distinct(_, source, partitioner, parallel):
                relation = self._input(source, origin)
                return Node(
                    Aggregate(len(relation.node.types)),
                    (relation.node,),
                    origin,
                    parallel,
                    self._definitions.partitioner(partitioner),
                ), relation.schema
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
                self._definitions.partitioner(operator.partitioner)
                return lower_group(operator, [self._keyed(each, origin) for each in inputs], origin)
            case syntax.Join(_, inputs):
                self._definitions.partitioner(operator.partitioner)
                return lower_join(operator, [self._keyed(each, origin) for each in inputs], origin)
            case syntax.Cross(_, sources):
                return lower_cross(operator, [self._input(each, origin) for each in sources], origin)
            case syntax.Rank(_, source):
                return lower_rank(operator, self._input(source, origin), origin)
            case syntax.Stream(_, source):
                return lower_stream(operator, self._input(source, origin), self._definitions, origin)
            case syntax.Cube(span) | syntax.Sample(span):
                raise SourceError(f"{type(operator).__name__.upper()} is not supported yet", span)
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
        relation = self.relation(split.input, None, Origin("SPLIT", split.span))
        branches = [(name, bind_condition(condition, self._scope(relation))) for name, condition in split.branches]
        if split.otherwise:
            taken = [condition for _, condition in branches]
            if split.otherwise_keeps_nulls:
                taken = [Coalesce(condition, Literal("false", Scalar.BOOLEAN)) for condition in taken]
            branches.append((split.otherwise, Not(taken[0] if len(taken) == 1 else Or(tuple(taken)))))
        for name, condition in branches:
            branch = self._filtered(relation, Filter(condition), Origin(name.text, split.span))
            self._assign(name.text, Relation(*branch, name.text))
