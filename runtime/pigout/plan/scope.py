"""What names mean inside an expression."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pigout.latin import syntax
from pigout.plan.definitions import Definitions
from pigout.plan.rows import Row
from pigout.plan.scalars import Scalars
from pigout.source import SourceError
from pigout_streaming.builtins.contract import Value


@dataclass(frozen=True)
class Scope:
    row: Row
    scalars: Scalars
    definitions: Definitions
    aliases: Mapping[str, Value | SourceError] = field(default_factory=dict)
    """What the statements of a FOREACH block have named so far. An expression that fails here does so when used."""
    outer: Row | None = None
    """In a nested operator, the row of the FOREACH."""
    scalar_operator: str | None = None
    """The operator whose operand this is, if that may read no field."""

    def without_fields(self, operator: str) -> "Scope":
        return replace(self, scalar_operator=operator)

    def resolve(self, name: syntax.Name | syntax.Position) -> Value:
        value = self.row.field(name) if isinstance(name, syntax.Position) else self._named(name)
        if self.scalar_operator and self.scalars.reads_input(value.expr):
            fix = "use a constant, or a field of a relation with one row, as in `total.n`"
            raise SourceError(f"{self.scalar_operator} cannot depend on its own input; {fix}", name.span)
        return value

    def _named(self, name: syntax.Name) -> Value:
        if isinstance(value := self.aliases.get(name.text), SourceError):
            raise value
        if value:
            return value
        if self.is_relation(name):
            fix = f"to aggregate it, GROUP it first, or if it has one row, write `{name.text}.field`"
            raise SourceError(f"`{name.text}` is a relation, not a field of {self.row.label}; {fix}", name.span)
        if self.outer and self.outer.has(name.text) and not self.row.has(name.text):
            found = f"a nested operator sees only the fields of {self.row.label}"
            raise SourceError(f"{found}; to use `{name.text}`, FLATTEN the bag beside it first", name.span)
        return self.row.field(name)

    def is_relation(self, name: syntax.Name) -> bool:
        """Pig reads `total.n` as a scalar when `total` is no field, but a relation."""
        is_field = any(row.has(name.text) for row in (self.row, self.outer) if row)
        return name.text in self.scalars.relations and name.text not in self.aliases and not is_field
