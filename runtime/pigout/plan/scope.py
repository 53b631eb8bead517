"""What names mean inside an expression."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace

from pigout.latin import syntax
from pigout.plan.rows import Row
from pigout.source import SourceError
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.types import BagType


@dataclass(frozen=True)
class Scope:
    row: Row
    relations: Container[str]
    functions: Mapping[str, syntax.Function]
    """What each DEFINE named."""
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
        return self.aliases.get(name.text) or self.row.field(name)

    def refuse_scalar(self, owner: syntax.Expression) -> None:
        """Pig reads `total.n` as a scalar when `total` is no field, but a relation."""
        if not isinstance(owner, syntax.Name) or owner.text in self.aliases or self.row.has(owner.text):
            return
        if owner.text in self.relations:
            hint = f"{self.row.label} has no field `{owner.text}`, and the fields of a JOIN are written with `::`"
            raise SourceError(f"using the relation `{owner.text}` as a scalar is not supported yet; {hint}", owner.span)
