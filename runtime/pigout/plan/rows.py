"""Relations and rows, whose fields have the names that the plan's nodes do without."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.plan.lineage import Lineage
from pigout.plan.nodes import Node
from pigout.plan.schemas import fields_phrase
from pigout.source import SourceError
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    Column,
    Expr,
    GetField,
    Item,
    MakeTuple,
    Padded,
    Splice,
    Tail,
    bag_type,
    columns,
)
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, Scalar, TupleType

_WIDEST_RANGE = 10_000


@dataclass(frozen=True)
class Spread:
    """All the fields of an open tuple, however many each row has."""

    expr: Expr


@dataclass(frozen=True)
class Row:
    """A tuple whose fields a script can name: a relation's row, a bag's tuple, or the owner of a `.`."""

    label: str
    """How messages speak of it."""
    whole: Expr
    schema: TupleType
    lineage: Lineage

    def in_bag(self, bag: Value) -> "Row":
        """The tuples of a bag that is computed from this row."""
        assert isinstance(bag.type, BagType)
        label = f"`{bag.name}`" if bag.name else "the bag"
        return Row(label, Item(bag_type(bag.expr).item), bag.type.item, Lineage(self.lineage.node, bag.expr))

    def field(self, column: syntax.Name | syntax.Position) -> Value:
        return self._at(self._index(column))

    def has(self, name: str) -> bool:
        return bool(self._matches(name))

    def expand(self, range_: syntax.Range) -> list[Value | Spread]:
        first = self._index(range_.first) if range_.first else 0
        if range_.last:
            last = self._index(range_.last)
        elif self.schema.fields is None:
            return [Spread(Tail(self.whole, first) if first else self.whole)]
        else:
            last = len(self.schema.fields) - 1
        if last < first:
            raise SourceError("this range ends before it starts; swap its ends", range_.span)
        if last - first > _WIDEST_RANGE:
            raise SourceError(f"a range has at most {_WIDEST_RANGE:,} fields; leave its end open", range_.span)
        return [self._at(index) for index in range(first, last + 1)]

    def _at(self, index: int) -> Value:
        if self.schema.fields is None:
            return Value(GetField(self.whole, index), Scalar.BYTEARRAY)
        field = self.schema.fields[index]
        expr = self.whole.values[index] if isinstance(self.whole, MakeTuple) else GetField(self.whole, index)
        return Value(expr, field.type, field.name)

    def _index(self, column: syntax.Name | syntax.Position) -> int:
        fields = self.schema.fields
        if isinstance(column, syntax.Position):
            if fields is not None and column.index >= len(fields):
                message = f"{self.label} has {fields_phrase(len(fields))}, so the last is `${len(fields) - 1}`"
                raise SourceError(f"there is no `${column.index}`: {message}", column.span)
            return column.index
        missing = f"{self.label} has no field `{column.text}`"
        if fields is None:
            raise SourceError(f"{missing}: it has no schema; use a position such as `$0`, or add AS", column.span)
        match self._matches(column.text):
            case [index]:
                return index
            case []:
                raise SourceError(missing + self._hint(column.text), column.span)
            case indices:
                names = [fields[index].name for index in indices]
                choices = names if len(set(names)) == len(names) else [f"${index}" for index in indices]
                listed = " or ".join(f"`{each}`" for each in choices)
                raise SourceError(f"`{column.text}` is ambiguous in {self.label}; write {listed}", column.span)

    def _matches(self, name: str) -> list[int]:
        """The fields of exactly this name, or else those whose name ends in `::name`."""
        names = [field.name or "" for field in self.schema.fields or ()]
        exact = [index for index, each in enumerate(names) if each == name]
        return exact or [index for index, each in enumerate(names) if each.endswith(f"::{name}")]

    def _hint(self, wrong: str) -> str:
        names = [field.name for field in self.schema.fields or () if field.name]
        short = {name: name.rpartition("::")[2] for name in names}
        if "::" not in wrong:
            names = [short[name] if len(self._matches(short[name])) == 1 else name for name in names]
        return suggestion(wrong, names, "fields") or "; its fields have no names, so use a position such as `$0`"


@dataclass(frozen=True)
class Relation:
    """With no schema (`schema.fields` is None), the node has one column of open tuples."""

    node: Node
    schema: TupleType
    alias: str | None
    """What GROUP names its bag and JOIN puts before `::`. A copy made by `b = a;` keeps the original's."""
    as_text: "Relation | None" = None
    """What DUMP and PigStorage write instead, if some rows do not fit the schema."""

    @cached_property
    def row(self) -> Row:
        whole = Column(0, OPEN_TUPLE) if self.schema.fields is None else MakeTuple(columns(self.node.types))
        return Row(f"`{self.alias}`" if self.alias else "the input", whole, self.schema, Lineage(self.node))

    def shuffled_by(self, keys: Iterable[Expr]) -> Node:
        """Pig takes a key's field out of a row and puts it back after the shuffle, so a short row gains a null."""
        plain = (key.index for key in keys if isinstance(key, GetField) and key.owner == self.row.whole)
        width = max(plain, default=0) + 1
        return self.node.project([Padded(self.row.whole, width)]) if width > 1 else self.node


def merged_name(one: str | None, other: str | None) -> str | None:
    """The first name, unless there is none or it only adds a `::` prefix to the second."""
    return other if not one or (other and one.endswith(f"::{other}")) else one


def tuple_value(items: Sequence[Value | Spread]) -> Value:
    """One tuple of all the items, which is open if any of them is of unknown width."""
    values = [item for item in items if isinstance(item, Value)]
    if items and len(values) == len(items):
        schema = TupleType(tuple(Field(value.name, value.type) for value in values))
        return Value(MakeTuple(tuple(value.expr for value in values)), schema)
    parts = tuple(item.expr if isinstance(item, Spread) else MakeTuple((item.expr,)) for item in items)
    return Value(Splice(parts), OPEN_TUPLE)
