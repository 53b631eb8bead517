"""Which statements each statement needs, as the names in the text tell."""

from collections.abc import Iterable, Iterator

from pigout.latin import syntax
from pigout.latin.traversal import aliases_named, descendants


class Lineage:
    """Statements go by the number that the caller gives them, in the script's order."""

    def __init__(self) -> None:
        self._needs: dict[int, set[int]] = {}
        self._aliases: dict[str, int] = {}

    def add(self, number: int, statement: syntax.Statement) -> None:
        inputs = {name.text.partition("::")[0] for name in _inputs(statement)}
        if inputs <= self._aliases.keys():
            # `x.y` may be a field of a relation that is used as a scalar.
            owners = (each.owner for each in descendants(statement) if isinstance(each, syntax.Dereference))
            scalars = {owner.text for owner in owners if isinstance(owner, syntax.Name)}
            self._needs[number] = {self._aliases[name] for name in inputs | scalars if name in self._aliases}
        else:
            self._needs[number] = set(self._aliases.values())  # So that the error can suggest any of them.
        changed = {name.text for name in aliases_named(statement)}
        if isinstance(statement, syntax.Assert):
            changed = inputs & self._aliases.keys()
        if isinstance(statement, syntax.Assign | syntax.Split | syntax.Assert):
            self._aliases |= dict.fromkeys([*changed, "@"], number)

    def with_needs(self, numbers: Iterable[int]) -> set[int]:
        found: set[int] = set()
        pending = list(numbers)
        while pending:
            if (number := pending.pop()) not in found:
                found.add(number)
                pending += self._needs[number]
        return found


def without_readers(tree: syntax.Tree, loads: Iterable[syntax.Load]) -> syntax.Tree:
    """The statements that owe nothing to these LOADs."""
    unwanted = set(map(id, loads))
    holders = {number for number, each in enumerate(tree) if unwanted.intersection(map(id, descendants(each)))}
    lineage = Lineage()
    for number, statement in enumerate(tree):
        lineage.add(number, statement)
    return tuple(each for number, each in enumerate(tree) if holders.isdisjoint(lineage.with_needs([number])))


def _inputs(node: syntax.Syntax | None) -> Iterator[syntax.Name]:
    match node:
        case syntax.Name():
            yield node
        case syntax.Assign(_, _, part) | syntax.Describe(_, part):
            yield from _inputs(part)
        case syntax.Syntax():
            for each in getattr(node, "inputs", None) or [getattr(node, "input", None)]:
                yield from _inputs(each)
