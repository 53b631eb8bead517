"""What names mean inside an expression."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace

from pigout.latin import syntax
from pigout.plan.definitions import Definitions
from pigout.plan.rows import Row
from pigout.source import SourceError
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.types import BagType


@dataclass(frozen=True)
class Scope:
    row: Row
    relations: Container[str]
    definitions: Definitions
    aliases: Mapping[str, Value] = field(default_factory=dict)
    """What the statements of a FOREACH block have named so far."""

    def inside(self, bag: Value) -> "Scope":
        """The scope of a nested operator. In Pig the block's expressions hide the bag's fields, but its bags do not."""
        row = Row.of_bag(bag)
        visible = {
            name: value
            for name, value in self.aliases.items()
            if not (isinstance(value.type, BagType) and row.has(name))
        }
        return replace(self, row=row, aliases=visible)

    def resolve(self, name: syntax.Name) -> Value:
        if name.text in self.relations and self._is_unknown(name):
            fix = "to aggregate it, GROUP it first"
            raise SourceError(f"`{name.text}` is a relation, not a field of {self.row.label}; {fix}", name.span)
        return self.aliases.get(name.text) or self.row.field(name)

    def refuse_scalar(self, owner: syntax.Expression) -> None:
        """Pig reads `total.n` as a scalar when `total` is no field, but a relation."""
        if isinstance(owner, syntax.Name) and owner.text in self.relations and self._is_unknown(owner):
            hint = "to aggregate it, GROUP it first, and after a JOIN write `::` for the `.`"
            raise SourceError(f"using the relation `{owner.text}` as a scalar is not supported yet; {hint}", owner.span)

    def _is_unknown(self, name: syntax.Name) -> bool:
        return name.text not in self.aliases and not self.row.has(name.text)
