"""What a run's record says of it."""

import time
import typing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from pigout.agent.messages import Failed, Progress, StageDone
from pigout.coordinator.machine import Advanced, Answered, Interrupted, Outcome, Refused
from pigout.coordinator.record import Ending, Entry, FinalState, Header, Outlined, Started, Step


@dataclass(frozen=True)
class StepState:
    step: Step
    state: typing.Literal["waiting", "running", "succeeded", "failed", "stopped", "unfinished", "not started"]
    """`stopped` by a cancellation or by another's failure; `unfinished` if it never answered its coordinator."""
    start: float | None = None
    end: float | None = None
    news: Progress | None = None
    outcome: Outcome | None = None

    @property
    def job(self) -> str | None:
        if isinstance(self.outcome, StageDone) and self.outcome.job:
            return self.outcome.job
        return self.news.job if self.news else None


@dataclass(frozen=True)
class RecordedRun:
    folder: Path
    header: Header
    entries: tuple[Entry, ...]
    ending: Ending | None
    live: bool
    lost_lines: int

    @cached_property
    def phases(self) -> list[Header | Outlined]:
        """Those that have been planned."""
        return [self.header, *(entry for entry in self.entries if isinstance(entry, Outlined))]

    @cached_property
    def scratch(self) -> dict[str, tuple[str, ...]]:
        folders: dict[str, tuple[str, ...]] = {}
        for phase in self.phases:
            for site, paths in phase.scratch.items():
                folders[site] = tuple(dict.fromkeys((*folders.get(site, ()), *paths)))
        return folders

    @cached_property
    def steps(self) -> dict[str, StepState]:
        planned = (step for phase in self.phases for step in phase.steps)
        steps = {step.id: StepState(step, "waiting" if self.live else "not started") for step in planned}
        stopping = False
        for entry in self.entries:
            match entry:
                case Interrupted():
                    stopping = True
                case Started(at, work) if work in steps:
                    steps[work] = StepState(steps[work].step, "running" if self.live else "unfinished", at)
                case Advanced(_, work, _, progress) if work in steps:
                    steps[work] = replace(steps[work], news=progress)
                case Answered(at, work, _, Failed() as failure) if work in steps:
                    stopped = stopping and steps[work].step.kind != "commit"  # Nothing stops a commit.
                    steps[work] = replace(
                        steps[work], state="stopped" if stopped else "failed", end=at, outcome=failure
                    )
                    stopping = True
                case Answered(at, work, _, outcome) if work in steps:
                    steps[work] = replace(steps[work], state="succeeded", end=at, outcome=outcome)
        return steps

    @property
    def state(self) -> FinalState | typing.Literal["running"]:
        return "running" if self.live and not self.ending else self.conclusion.state

    @property
    def error(self) -> str | None:
        return self._failure if self.state == "running" else self.conclusion.error

    @property
    def seconds(self) -> float:
        if self.state == "running":
            return round(max(0, time.time() - self.header.started), 3)
        return self.conclusion.seconds

    @property
    def uncleaned(self) -> tuple[str, ...]:
        return () if self.live else tuple(site for site in self.conclusion.uncleaned if site in self.scratch)

    @property
    def conclusion(self) -> Ending:
        """The recorded ending, or else what follows from the journal if the coordinator is gone."""
        if self.ending:
            return self.ending
        seconds, sites = max((entry.at for entry in self.entries), default=0.0), tuple(self.scratch)
        if len(self.phases) == self.header.phases and all(each.state == "succeeded" for each in self.steps.values()):
            return Ending("succeeded", None, seconds, sites)
        if self._failure:
            return Ending("failed", self._failure, seconds, sites)
        return Ending("died", f"its coordinator died{self.doubt_about_outputs}", seconds, sites)

    @property
    def doubt_about_outputs(self) -> str:
        """The end of a sentence, if the coordinator died when some outputs may have been in place and others not."""
        commits = [self.steps[step.id] for step in self.phases[-1].steps if step.kind == "commit"]
        if all(each.start is None for each in commits):
            return ""
        outputs = ", ".join(f"hdfs://{each.step.site}{path}" for each in commits for path in each.step.outputs)
        return f" while it was storing {outputs}; check which of them are there"

    @property
    def _failure(self) -> str | None:
        for each in self.steps.values():
            if each.state == "failed" and isinstance(each.outcome, Failed):
                what = f"{each.step.kind} {each.step.id} at site `{each.step.site}`"
                return f"{f'`{each.step.command}`' if each.step.command else what}: {each.outcome.message}"
        return next((entry.error for entry in self.entries if isinstance(entry, Refused)), None)
