"""The relations that a script has named, and the operators that make them."""

from dataclasses import replace

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.plan.cross import lower_cross
from pigout.plan.cube import lower_cube
from pigout.plan.definitions import Definitions
from pigout.plan.expressions import bind_items
from pigout.plan.files import lower_load
from pigout.plan.foreach import lower_foreach
from pigout.plan.keyed import KeyedInput, lower_group, lower_join
from pigout.plan.nested import bind_block, nested_schemas
from pigout.plan.nodes import Node, Origin
from pigout.plan.ordering import sort_keys, sorted_rows
from pigout.plan.printing import Printed, printed
from pigout.plan.rank import lower_rank
from pigout.plan.rows import Relation
from pigout.plan.scalars import Scalars
from pigout.plan.scope import Scope
from pigout.plan.selections import lower_assert, lower_selection, lower_split
from pigout.plan.stream import lower_stream
from pigout.plan.union import lower_union
from pigout.source import SourceError
from pigout_streaming.model.expressions import MakeTuple, tuple_type
from pigout_streaming.model.operators import Aggregate, Sort
from pigout_streaming.model.types import OPEN_TUPLE, TupleType


class Relations:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._relations: dict[str, Relation] = {}
        self._latest: Relation | None = None
        self._blocks: dict[Node, dict[str, TupleType]] = {}
        self._printed: dict[Node, Printed] = {}

    def run(self, statement: syntax.Assign | syntax.Split | syntax.Assert) -> None:
        match statement:
            case syntax.Assign(span, alias, value):
                name = alias.text if alias else None
                self._assign(name, self._bound(value, name, Origin(name or "@", span)))
            case syntax.Split():
                self._split(statement)
            case syntax.Assert():
                self._assert(statement)

    def _assign(self, name: str | None, relation: Relation) -> None:
        self._latest = relation
        if name:
            self._relations[name] = relation

    def named(self, name: syntax.Name) -> Relation:
        """For DESCRIBE, which also takes `relation::alias` for an alias of a FOREACH block."""
        outer, _, inner = name.text.partition("::")
        if not inner or name.text in self._relations:
            return self._named(name)
        relation = self._named(syntax.Name(name.span, outer))
        return Relation(relation.node, self._blocks.get(relation.node, {}).get(inner, OPEN_TUPLE), name.text)

    def _named(self, name: syntax.Name) -> Relation:
        if name.text == "@":
            if self._latest is None:
                raise SourceError("`@` is the latest relation, and there is none yet", name.span)
            return self._latest
        if name.text in self._relations:
            return self._relations[name.text]
        if "::" in name.text and name.text.partition("::")[0] in self._relations:
            raise SourceError("outside its FOREACH, only DESCRIBE takes a nested alias; GENERATE it instead", name.span)
        hint = suggestion(name.text, self._relations, "relations") or "; LOAD one first"
        raise SourceError(f"there is no relation `{name.text}`{hint}", name.span)

    def relation(self, source: syntax.Input, alias: str | None, origin: Origin) -> Relation:
        """For an output."""
        relation = self._bound(source, alias, origin)
        if (text := printed(relation.node, self._printed)) is None:
            return relation
        fields = text.row.values if isinstance(text.row, MakeTuple) else [text.row]
        return replace(relation, as_text=Relation(text.node.project(fields), tuple_type(text.row), relation.alias))

    def _bound(self, source: syntax.Input, alias: str | None, origin: Origin) -> Relation:
        if isinstance(source, syntax.Name):
            return self._named(source)
        return Relation(*self._lower(source, origin), alias)

    def _input(self, source: syntax.Input, origin: Origin) -> Relation:
        return self._bound(source, None, replace(origin, span=source.span))

    def _scope(self, relation: Relation) -> Scope:
        return Scope(relation.row, Scalars(self._relations, len(relation.node.types)), self._definitions)

    def _lower(self, operator: syntax.Input, origin: Origin) -> tuple[Node, TupleType]:
        match operator:
            case syntax.Load():
                return lower_load(operator, self._definitions, origin)
            case syntax.Foreach(_, source):
                relation = self._input(source, origin)
                scope = bind_block(operator.block, self._scope(relation))
                node, schema = self._noted(*lower_foreach(operator, relation.node, scope, origin))
                self._blocks[node] = nested_schemas(operator.block, scope)
                return node, schema
            case syntax.Filter(_, source) | syntax.Sample(_, source) | syntax.Limit(_, source):
                relation = self._input(source, origin)
                return lower_selection(operator, relation.node, self._scope(relation), origin), relation.schema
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
                return Node(sort, (sorted_rows(operator, relation),), origin, parallel), relation.schema
            case syntax.Union(_, sources):
                return lower_union(operator, [self._input(each, origin) for each in sources], origin)
            case syntax.Group(_, inputs):
                keyed = [self._keyed(each, origin) for each in inputs]
                chooser = self._definitions.partitioner(operator.partitioner)
                return self._noted(*lower_group(operator, keyed, chooser, origin))
            case syntax.Join(_, inputs):
                keyed = [self._keyed(each, origin) for each in inputs]
                return lower_join(operator, keyed, self._definitions.partitioner(operator.partitioner), origin)
            case syntax.Cross(_, sources):
                relations = [self._input(each, origin) for each in sources]
                return lower_cross(operator, relations, origin, self._definitions.partitioner(operator.partitioner))
            case syntax.Rank(_, source):
                return lower_rank(operator, self._input(source, origin), origin)
            case syntax.Stream(_, source):
                return self._noted(*lower_stream(operator, self._input(source, origin), self._definitions, origin))
            case syntax.Cube(_, source):
                return self._noted(*lower_cube(operator, self._input(source, origin), origin))
        raise AssertionError(operator)

    def _noted(self, node: Node, schema: TupleType, text: Printed | None) -> tuple[Node, TupleType]:
        if text:
            self._printed[node] = text
        return node, schema

    def _keyed(self, keyed: syntax.Keyed, origin: Origin) -> KeyedInput:
        relation = self._input(keyed.input, origin)
        match keyed.keys:
            case [syntax.Name(span, text)] if text.upper() == "ALL" and not relation.row.has(text):
                raise SourceError("ALL takes no BY; write `GROUP alias ALL`", span)
        scope = self._scope(relation)
        return KeyedInput(keyed, relation, bind_items(keyed.keys, scope), scope.scalars)

    def _split(self, split: syntax.Split) -> None:
        relation = self._bound(split.input, None, Origin("SPLIT", split.span))
        for name, node in lower_split(split, relation.node, self._scope(relation)):
            self._assign(name.text, Relation(node, relation.schema, name.text))

    def _assert(self, assertion: syntax.Assert) -> None:
        """The alias comes to name the checked rows, so nothing is checked unless a later statement reads it."""
        relation = self._bound(assertion.input, None, Origin("ASSERT", assertion.span))
        name = assertion.input.text if isinstance(assertion.input, syntax.Name) else "@"
        node = lower_assert(assertion, relation.node, self._scope(relation), Origin(name, assertion.span))
        alias = relation.alias if name == "@" else name
        self._assign(alias, Relation(node, relation.schema, alias))
