"""Checks a batch's inputs and outputs at their sites, before anything runs."""

import posixpath
from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from pigout.agent.messages import Inspect, Inspection
from pigout.cancellation import Cancellation
from pigout.coordinator.agents import Agents
from pigout.errors import RunError
from pigout.federation.location import Location
from pigout.parallel import run_all
from pigout.placement.estimates import InputProfile
from pigout.plan.nodes import Dump, Load, Node, Store, walk
from pigout.script.changes import Changes
from pigout.script.safeguards import Safeguards
from pigout.source import SourceError, Span
from pigout_streaming.model.formats import overwrites
from pigout_streaming.model.stage import UserFiles

_UNSEEN = InputProfile(1, 1_000_000, 10_000, (10.0,) * 10)
"""For files that the script has yet to make. Their batch is planned again when they are there."""


@dataclass
class Survey:
    profiles: dict[Node, InputProfile] = field(default_factory=dict)
    nearest_folders: dict[Location, str] = field(default_factory=dict)
    inputs: list[tuple[str, UserFiles]] = field(default_factory=list)
    """Those that were there before the script, with their sites."""

    @classmethod
    def unseen(cls, plan: Sequence[Node]) -> "Survey":
        outputs = (node.op.location for node in plan if isinstance(node.op, Store))
        profiles = {node: _UNSEEN for node in walk(plan) if isinstance(node.op, Load)}
        return cls(profiles, {each: posixpath.dirname(each.path) for each in outputs})


@dataclass(frozen=True)
class Surveyor:
    agents: Agents
    guards: Safeguards
    dump_site: str
    overwrite: bool
    changes: Changes
    """What will have been done to the files by then."""
    earlier_inputs: Sequence[tuple[str, UserFiles]] = ()
    """Those of earlier batches, which `overwrite` must not replace either."""

    def survey(self, plan: Sequence[Node]) -> Survey:
        loads = {node: node.op for node in walk(plan) if isinstance(node.op, Load)}
        stores = [node.op for node in plan if isinstance(node.op, Store)]
        _check_overlaps(stores, self.guards)
        found = Survey.unseen(plan)
        untouched = {node: (load, self._untouched(load)) for node, load in loads.items()}
        unforeseen = [store for store in stores if self._is_unforeseen(store)]
        dumps = [node.origin.span for node in plan if isinstance(node.op, Dump)]
        places = {self.dump_site: dumps[0]} if dumps else {}
        places |= {store.location.site: store.span for store in stores}
        places |= {load.site: load.span for load in reversed(loads.values())}

        def inspect(site: str, _: Cancellation) -> None:
            its_loads = {node: pair for node, pair in untouched.items() if pair[0].site == site and pair[1].paths}
            its_stores = [store for store in unforeseen if store.location.site == site]
            self._inspect(site, places[site], its_loads, its_stores, found)

        run_all(inspect, list(places), max(1, len(places)), Cancellation())
        return found

    def _untouched(self, load: Load) -> UserFiles:
        fates = {path: self.changes.fate(Location(load.site, path)) for path in load.paths}
        for path, fate in fates.items():
            if fate and fate.state == "gone":
                reason = "a LOAD reads when a STORE or DUMP needs it"
                raise SourceError(f"{_line(fate.span, load.span)} removes `{path}` too soon: {reason}", load.span)
        return replace(load.files, paths=tuple(path for path in load.paths if fates[path] is None))

    def _is_unforeseen(self, store: Store) -> bool:
        fate = self.changes.fate(store.location, is_glob=False)
        if fate and fate.state == "there" and not (overwrites(store.format) or (self.overwrite and not fate.store)):
            message = f"{_line(fate.span, store.span)} has made `{store.location.path}` by now; `rmf` it first"
            raise SourceError(message, store.span)
        return fate is None

    def _replaces(self, store: Store) -> bool:
        return self.overwrite or overwrites(store.format)

    def _inspect(
        self, site: str, place: Span, loads: dict[Node, tuple[Load, UserFiles]], stores: Sequence[Store], found: Survey
    ) -> None:
        inputs = [files for _, files in loads.values()]
        # A storer's own `-overwrite` may replace what an earlier batch read, as a script that updates a table does.
        unasked = tuple(store.location.path for store in stores if self.overwrite and not overwrites(store.format))
        guarded = tuple(files for at, files in self.earlier_inputs if at == site)
        try:
            request = Inspect(tuple(inputs), tuple(store.location.path for store in stores))
            seen = self.agents.ask(site, request, Inspection)
            harmed = self.agents.ask(site, Inspect(guarded, unasked), Inspection).outputs if guarded and unasked else ()
        except RunError as error:
            raise SourceError(f"cannot use {error}", place) from error
        found.inputs += [(site, files) for files in inputs]
        for (node, (load, _)), profile in zip(loads.items(), seen.inputs, strict=True):
            if isinstance(profile, str):
                raise SourceError(f"at site `{site}`, {profile}", load.span)
            found.profiles[node] = profile
        problems = {path: each for path, each in zip(unasked, harmed, strict=False) if isinstance(each, str)}
        for store, place_found in zip(stores, seen.outputs, strict=True):
            output = problems.get(store.location.path, place_found)
            if isinstance(output, str):
                raise SourceError(f"at site `{site}`, {output}", store.span)
            exists, above = output
            if exists and not self._replaces(store):
                message = f"`{store.location.path}` already exists at site `{site}`; remove it, or pass --overwrite"
                raise SourceError(message, store.span)
            found.nearest_folders[store.location] = above.path


def _check_overlaps(stores: Sequence[Store], guards: Safeguards) -> None:
    for index, store in enumerate(stores):
        output = store.location
        if output.path == "/":
            raise SourceError(f"the root of site `{output.site}` cannot be an output; name a folder in it", store.span)
        for other in stores[:index]:
            if guards.holds(output, other.location) or guards.holds(other.location, output):
                where = _line(other.span, store.span)
                raise SourceError(f"this output overlaps the one on {where}; give each a folder of its own", store.span)


def _line(span: Span, seen_from: Span) -> str:
    return f"line {span.line}" + f" of {span.source.name}" * (span.source.name != seen_from.source.name)
