"""The coordinator's decisions: events in, commands out, and no I/O. Replaying a run's events rebuilds its state."""

import typing
from dataclasses import dataclass
from typing import TypeAlias

from msgspec import Struct

from pigout.agent.messages import Done, Failed, Progress, StageDone
from pigout.stages.run_plan import Commit, RunPlan, StageWork, Transfer, Work
from pigout.transfer.messages import Sent

Outcome: TypeAlias = StageDone | Sent | Done | Failed
State: TypeAlias = typing.Literal["running", "succeeded", "failed", "cancelled"]


class Happening(Struct, frozen=True, tag=True, tag_field="event"):
    at: float
    """Seconds from the run's start."""


class Began(Happening, frozen=True):
    pass


class Answered(Happening, frozen=True):
    work: str
    attempt: int
    outcome: Outcome


class Advanced(Happening, frozen=True):
    work: str
    attempt: int
    progress: Progress


class Interrupted(Happening, frozen=True):
    pass


Event: TypeAlias = Began | Advanced | Answered | Interrupted


@dataclass(frozen=True)
class Start:
    work: Work
    attempt: int


@dataclass(frozen=True)
class Stop:
    """Cancel whatever is running at these sites. Each piece of work will still answer."""

    sites: tuple[str, ...]


Command: TypeAlias = Start | Stop


@dataclass
class Attempt:
    number: int
    start: float
    end: float | None = None
    outcome: Outcome | None = None
    news: Progress | None = None


class RunMachine:
    def __init__(self, plan: RunPlan) -> None:
        self.plan = plan
        self.work = {work.id: work for work in plan.work}
        self.attempts: dict[str, Attempt] = {}
        self.error: str | None = None
        self._interrupted = False

    @property
    def running(self) -> list[Work]:
        return [self.work[name] for name, attempt in self.attempts.items() if attempt.outcome is None]

    @property
    def state(self) -> State:
        if self.running:
            return "running"
        if self._interrupted:
            return "cancelled"
        if self.error:
            return "failed"
        return "succeeded" if len(self.attempts) == len(self.work) else "running"

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Interrupted():
                # Once outputs are being put in place, finishing is the only way to leave all of them or none.
                if self.error or any(isinstance(self.work[name], Commit) for name in self.attempts):
                    return []
                self._interrupted = True
                return self._fail("the run was cancelled")
            case Advanced(_, name, number, progress) if attempt := self._current(name, number):
                attempt.news = progress
            case Answered(at, name, number, outcome) if attempt := self._current(name, number):
                attempt.end, attempt.outcome = at, outcome
                if isinstance(outcome, Failed) and not self.error:
                    return self._fail(f"{describe(self.work[name])}: {outcome.message}")
        return [] if self.error else self._start_what_is_ready(event.at)

    def _current(self, work: str, number: int) -> Attempt | None:
        """None for an attempt that is stale or has already answered."""
        attempt = self.attempts.get(work)
        return attempt if attempt and attempt.number == number and attempt.outcome is None else None

    def _fail(self, error: str) -> list[Command]:
        self.error = error
        sites = [work.site for work in self.running] + [
            work.target for work in self.running if isinstance(work, Transfer)
        ]
        return [Stop(tuple(dict.fromkeys(sites)))] if sites else []

    def _start_what_is_ready(self, now: float) -> list[Command]:
        done = {name for name, attempt in self.attempts.items() if attempt.outcome is not None}
        ready = [work for work in self.plan.work if work.id not in self.attempts and done.issuperset(work.after)]
        self.attempts |= {work.id: Attempt(1, now) for work in ready}
        return [Start(work, 1) for work in ready]


def describe(work: Work) -> str:
    if isinstance(work, StageWork):
        return f"stage {work.id} at site `{work.site}`"
    if isinstance(work, Transfer):
        return f"transfer {work.id} from site `{work.site}` to `{work.target}`"
    return f"storing the output at site `{work.site}`"
