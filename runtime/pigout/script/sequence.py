"""Cuts a script into the batches and commands that run one after another.

As in Pig, the STOREs between two commands are one batch, and a relation is computed anew in each batch that uses it.
What reads one of their outputs waits for a later batch.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from pigout.federation.location import Location
from pigout.federation.sites import Federation
from pigout.latin import syntax
from pigout.latin.traversal import descendants, rewritten
from pigout.plan.files import input_locations, located
from pigout.plan.settings import script_properties
from pigout.script.command_words import read_command
from pigout.script.commands import AnyCommand, Require
from pigout.script.lineage import Lineage
from pigout.script.overlaps import overlap

_PRINTS = syntax.Dump | syntax.Describe | syntax.ShowSetting
_ACTIONS = syntax.Store | _PRINTS


@dataclass(frozen=True)
class Batch:
    tree: syntax.Tree
    """A script of its own: some STOREs and DUMPs, and all that they need."""

    @property
    def acts(self) -> bool:
        return any(isinstance(each, _ACTIONS) for each in self.tree)


@dataclass(frozen=True)
class Explaining:
    statement: syntax.Explain
    steps: tuple["Step", ...]


Step: TypeAlias = Batch | AnyCommand | Explaining


class _Member(Struct, frozen=True):
    """A statement that stores or prints, or else all those that nothing uses."""

    numbers: tuple[int, ...]
    inputs: tuple[tuple[int, Location], ...]
    """Each with the number of the statement that loads it."""
    output: Location | None
    prints: bool

    def gaps(self, earlier: "_Member") -> Iterator[int]:
        """How many batches after `earlier` this must come, for each reason that it has."""
        for number, location in self.inputs:
            # A LOAD above a STORE does not see its output, unless it names just that; then Pig waits for it too.
            is_linked = location == earlier.output and (number, location) not in earlier.inputs
            if is_linked or (number > earlier.numbers[0] and earlier.writes_to(location)):
                yield 1
        if (self.prints and earlier.prints) or any(self.writes_to(location) for _, location in earlier.inputs):
            yield 0

    def writes_to(self, pattern: Location) -> bool:
        return bool(self.output and overlap(self.output, pattern, False, True))


def steps_of(tree: syntax.Tree, federation: Federation) -> list[Step]:
    return _Sequence(federation, []).of(tree)


class _Sequence:
    def __init__(self, federation: Federation, lasting: Sequence[syntax.Statement]) -> None:
        self._home = self._federation = federation
        self._statements = list(lasting)
        self._lasting = list(range(len(lasting)))
        """SET, DEFINE and REGISTER, which hold from then on and in scripts that `exec` runs."""
        self._pending: list[int] = []
        self._lineage = Lineage()
        self._steps: list[Step] = []

    def of(self, tree: syntax.Tree) -> list[Step]:
        self._read(tree)
        return self._steps

    def _read(self, tree: syntax.Tree) -> None:
        for statement in tree:
            match statement:
                case syntax.Command():
                    self._flush()
                    self._command(statement)
                case syntax.Exec(_, script):
                    self._flush()
                    outer, self._lineage = self._lineage, Lineage()
                    self._read(script)
                    self._lineage = outer
                case syntax.Explain():
                    self._explain(statement)
                case syntax.Set() if any(isinstance(self._statements[each], syntax.Dump) for each in self._pending):
                    self._flush()  # Pig has run the DUMP and the STOREs above it by now.
                    self._add(statement)
                case syntax.Store() if self._is_one_by_one():
                    self._add(statement)
                    self._flush()
                case _:
                    self._add(statement)
        self._flush()

    def _is_one_by_one(self) -> bool:
        properties = script_properties(self._statements[each] for each in self._lasting)
        return properties.get("opt.multiquery", "true").lower() == "false"

    def _add(self, statement: syntax.Statement) -> None:
        number = len(self._statements)
        self._statements.append(statement if self._federation is self._home else self._anchored(statement))
        self._lineage.add(number, statement)
        self._pending.append(number)
        if isinstance(statement, syntax.Set | syntax.Define | syntax.DefineCommand | syntax.Register):
            self._lasting.append(number)

    def _command(self, statement: syntax.Command) -> None:
        goes_home = statement.name == "cd" and not statement.words
        self._steps.append(command := read_command(statement, self._home if goes_home else self._federation))
        if isinstance(command, Require) and statement.name == "cd":
            self._federation = self._federation.working_in(command.paths[0].location)

    def _explain(self, statement: syntax.Explain) -> None:
        dump = (syntax.Dump(statement.span, statement.alias),) if statement.alias else ()
        if statement.script is not None:
            self._flush()
            apart = _Sequence(self._home, [self._statements[each] for each in self._lasting])
            apart._federation = self._federation
            steps: Sequence[Step] = apart.of((*statement.script, *dump))
        elif dump:
            self._flush()
            self._add(dump[0])
            steps = [self._batch([self._pending.pop()])]
        else:
            steps = list(self._batches())
            if any(isinstance(self._statements[each], _PRINTS) for each in self._pending):
                self._flush()
        self._steps.append(Explaining(statement, tuple(steps)))

    def _flush(self) -> None:
        self._steps += self._batches()
        self._pending = []

    def _batches(self) -> Iterator[Batch]:
        """Each STORE or DUMP joins the first batch that it can. What none of them needs is still checked."""
        actions = [each for each in self._pending if isinstance(self._statements[each], _ACTIONS)]
        unused = sorted(set(self._pending) - self._lineage.with_needs(actions))
        levels: dict[_Member, int] = {}
        for numbers in filter(None, [*([each] for each in actions), unused]):
            member = self._member(numbers)
            levels[member] = max(
                (level + gap for each, level in levels.items() for gap in member.gaps(each)), default=0
            )
        for level in sorted(set(levels.values())):
            yield self._batch([number for each in levels if levels[each] == level for number in each.numbers])

    def _member(self, numbers: Sequence[int]) -> _Member:
        inputs = [
            (number, location)
            for number in self._lineage.with_needs(numbers)
            for load in descendants(self._statements[number])
            if isinstance(load, syntax.Load)
            for location in input_locations(load.paths, self._home)
        ]
        first = self._statements[numbers[0]]
        output = located(first.path.value, first.path.span, self._home) if isinstance(first, syntax.Store) else None
        return _Member(tuple(numbers), tuple(inputs), output, isinstance(first, _PRINTS))

    def _batch(self, members: Iterable[int]) -> Batch:
        numbers = sorted({*self._lineage.with_needs(members), *self._lasting})
        return Batch(tuple(self._statements[each] for each in numbers))

    def _anchored(self, statement: syntax.Statement) -> syntax.Statement:
        """A path keeps the working folder that it was written in, whichever batch reads it."""

        def listed(location: Location) -> str:
            """A comma in the working folder's name separates no paths."""
            return re.sub(r"\\.|\{.*\}|,", lambda each: r"\," if each[0] == "," else each[0], str(location))

        def anchored(node: syntax.Syntax) -> syntax.Syntax | None:
            match node:
                case syntax.Load(_, paths):
                    text = ",".join(map(listed, input_locations(paths, self._federation)))
                    return replace(node, paths=replace(paths, value=text))
                case syntax.Store(_, source, path):
                    place = replace(path, value=str(located(path.value, path.span, self._federation)))
                    return replace(node, input=rewritten(source, anchored), path=place)
            return None

        return rewritten(statement, anchored)
