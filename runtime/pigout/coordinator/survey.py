"""Checks a script's inputs and outputs at their sites, before anything runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pigout.agent.messages import Inspect, Inspection
from pigout.cancellation import Cancellation
from pigout.coordinator.agents import Agents
from pigout.errors import RunError
from pigout.federation.location import Location
from pigout.parallel import run_all
from pigout.placement.estimates import InputProfile
from pigout.plan.nodes import Dump, Load, Node, Store, walk
from pigout.source import SourceError
from pigout.storage.globs import could_reach


@dataclass
class Survey:
    profiles: dict[Node, InputProfile] = field(default_factory=dict)
    nearest_folders: dict[Location, str] = field(default_factory=dict)


def survey(plan: Sequence[Node], agents: Agents, dump_site: str, overwrite: bool) -> Survey:
    loads = {node: node.op for node in walk(plan) if isinstance(node.op, Load)}
    stores = [node.op for node in plan if isinstance(node.op, Store)]
    _check_overlaps(list(loads.values()), stores)
    found = Survey()

    def inspect(site: str, _: Cancellation) -> None:
        its_loads = {node: load for node, load in loads.items() if load.site == site}
        its_stores = [store for store in stores if store.location.site == site]
        inputs = tuple(load.files for load in its_loads.values())
        try:
            seen = agents.ask(site, Inspect(inputs, tuple(store.location.path for store in its_stores)), Inspection)
        except RunError as error:
            raise SourceError(f"cannot use {error}", places[site]) from error
        for (node, load), profile in zip(its_loads.items(), seen.inputs, strict=True):
            if isinstance(profile, str):
                raise SourceError(f"at site `{site}`, {profile}", load.span)
            found.profiles[node] = profile
        for store, place in zip(its_stores, seen.outputs, strict=True):
            if isinstance(place, str):
                raise SourceError(f"at site `{site}`, {place}", store.span)
            exists, above = place
            if exists and not overwrite:
                message = f"`{store.location.path}` already exists at site `{site}`; remove it, or pass --overwrite"
                raise SourceError(message, store.span)
            found.nearest_folders[store.location] = above.path

    dumps = [node.origin.span for node in plan if isinstance(node.op, Dump)]
    places = {dump_site: dumps[0]} if dumps else {}
    places |= {store.location.site: store.span for store in stores}
    places |= {load.site: load.span for load in reversed(loads.values())}
    run_all(inspect, list(places), max(1, len(places)), Cancellation())
    return found


def _check_overlaps(loads: Sequence[Load], stores: Sequence[Store]) -> None:
    for index, store in enumerate(stores):
        output = store.location
        if output.path == "/":
            raise SourceError(f"the root of site `{output.site}` cannot be an output; name a folder in it", store.span)
        for other in stores[:index]:
            if _holds(output, other.location) or _holds(other.location, output):
                message = f"this output overlaps the one on line {other.span.line}; give each a folder of its own"
                raise SourceError(message, store.span)
        for load in loads:
            comes_later = load.site == output.site and load.span.start > store.span.start
            if comes_later and any(could_reach(pattern, output.path) for pattern in load.paths):
                message = "loading what an earlier STORE writes is not supported yet; use the stored relation's alias"
                raise SourceError(message, load.span)


def _holds(folder: Location, other: Location) -> bool:
    return folder.site == other.site and f"{other.path}/".startswith(f"{folder.path}/")
