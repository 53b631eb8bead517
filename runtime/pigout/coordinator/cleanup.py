"""Removes what a run kept at its sites."""

import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import wait
from dataclasses import dataclass
from typing import TypeAlias

from pigout.agent.messages import Cancel, CleanUp, Failed, Inspect, Inspection, Reply, Request
from pigout.coordinator.agents import Agents
from pigout.coordinator.background import in_background

Scratch: TypeAlias = Mapping[str, tuple[str, ...]]

_MOST_SECONDS = 120
_SECONDS_IN_A_HURRY = 3


@dataclass(frozen=True)
class Swept:
    removed: Scratch
    problems: Mapping[str, str]
    """For each site that may still hold something, why."""


class Cleaner:
    """Once `hurried` says so, it waits only a moment longer for the sites."""

    def __init__(self, agents: Agents, hurried: Callable[[], bool] = lambda: False) -> None:
        self._agents, self._hurried = agents, hurried
        self._unreachable: dict[str, str] = {}

    def clean_up(self, run: str, scratch: Scratch) -> Mapping[str, str]:
        """For a run whose work has all answered. Gives the problem at each site where it could not."""
        return _problems(self._ask(scratch, lambda site: CleanUp(run, scratch[site])))

    def sweep(self, run: str, scratch: Scratch) -> Swept:
        """For a run that may still have work going, or whose sites may be out of reach."""
        # Every site stops before any is cleaned, or a transfer could write into one that is already clean.
        self._unreachable |= _problems(self._ask(scratch.keys() - self._unreachable, lambda _: Cancel(run)))
        reached = {site: folders for site, folders in scratch.items() if site not in self._unreachable}
        # Deleting also succeeds where a site's root is not mounted; looking does not.
        seen = self._ask(reached, lambda site: Inspect((), scratch[site]))
        problems = {**self.clean_up(run, reached), **_problems(seen), **self._unreachable}
        removed = {
            site: _present(scratch[site], found)
            for site, found in seen.items()
            if isinstance(found, Inspection) and site not in problems
        }
        return Swept(removed, {site: problems[site] for site in scratch if site in problems})

    def _ask(self, sites: Iterable[str], request: Callable[[str], Request]) -> dict[str, Reply]:
        calls = {site: in_background(self._agents.send, site, request(site)) for site in sites}
        deadline = time.monotonic() + _MOST_SECONDS
        while wait(calls.values(), 0.1).not_done and time.monotonic() < deadline:
            if self._hurried():
                deadline = min(deadline, time.monotonic() + _SECONDS_IN_A_HURRY)
        replies: dict[str, Reply] = {}
        for site, call in calls.items():
            if not call.done():
                replies[site] = Failed("its agent had not answered when the wait ended")
            else:
                replies[site] = Failed(str(error)) if (error := call.exception()) else call.result()
        return replies


def _problems(replies: Mapping[str, Reply]) -> dict[str, str]:
    return {site: reply.message for site, reply in replies.items() if isinstance(reply, Failed)}


def _present(folders: tuple[str, ...], found: Inspection) -> tuple[str, ...]:
    places = zip(folders, found.outputs, strict=True)
    return tuple(folder for folder, place in places if not isinstance(place, str) and place[0])
