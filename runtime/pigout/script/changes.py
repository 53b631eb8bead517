"""What the steps so far will have done to the sites' files, as far as that can be told before they run."""

import typing
from collections.abc import Iterable, Iterator

from msgspec import Struct

from pigout.federation.location import Location
from pigout.plan.nodes import Store
from pigout.script.commands import AnyCommand, Copy, MakeFolders, Remove, Shell, Touch
from pigout.script.overlaps import overlap
from pigout.source import Span


class Change(Struct, frozen=True):
    kind: typing.Literal["removes", "fills", "makes"]
    """`makes` puts nothing below its location."""
    span: Span
    location: Location | None = None
    """None if it may be anywhere."""
    is_glob: bool = False
    store: Store | None = None


class Fate(Struct, frozen=True):
    state: typing.Literal["gone", "there", "unknown"]
    span: Span
    """The statement that decides it."""
    store: Store | None = None
    """If all that is at the path comes from this STORE."""


class Changes(Struct, frozen=True):
    made: tuple[Change, ...] = ()

    def then(self, changes: Iterable[Change]) -> "Changes":
        return Changes((*self.made, *changes))

    def fate(self, location: Location, is_glob: bool = True) -> Fate | None:
        """None if the script has left the path alone, so that its site can tell."""
        for change in reversed(self.made):
            if change.location is None:
                return Fate("unknown", change.span)
            match change.kind, overlap(change.location, location, change.is_glob, is_glob):
                case (_, None) | ("makes", "holds"):
                    continue
                case "removes", "holds" | "is":
                    return Fate("gone", change.span)
                case "removes", "within" if not is_glob:
                    continue
                case "fills" | "makes", "is":
                    return Fate("there", change.span, change.store)
                case "fills" | "makes", "within":
                    return Fate("there", change.span)
                case "fills", "holds" | "maybe" if change.store and _is_within(location, change.location):
                    return Fate("unknown", change.span, change.store)
            return Fate("unknown", change.span)
        return None


def changes_of(command: AnyCommand) -> Iterator[Change]:
    match command:
        case Remove(span, _, paths, globs=globs):
            yield from (Change("removes", span, each.location, globs) for each in paths)
        case MakeFolders(span, _, paths) | Touch(span, _, paths):
            yield from (Change("makes", span, each.location) for each in paths)
        case Copy(span, _, paths, target, moves=moves):
            yield from (Change("removes", span, each.location, is_glob=True) for each in paths if moves)
            yield Change("fills", span, target.location)
        case Shell(span):
            yield Change("fills", span)


def _is_within(location: Location, folder: Location) -> bool:
    return location.path.startswith(f"{folder.path}/")
