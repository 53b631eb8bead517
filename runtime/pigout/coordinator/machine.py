"""The coordinator's decisions: events in, commands out, and no I/O. Replaying a run's events rebuilds its state."""

import typing
from dataclasses import dataclass
from typing import TypeAlias

from msgspec import Struct

from pigout.agent.messages import Done, Failed, Progress, StageDone
from pigout.stages.run_plan import Commit, FileWork, RunPlan, ShellWork, StageWork, Transfer, Work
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


class Refused(Happening, frozen=True):
    """The next phase cannot be planned, or what the last one prints cannot be read."""

    error: str


class Extended(Happening, frozen=True):
    phase: RunPlan


Event: TypeAlias = Began | Advanced | Answered | Interrupted | Refused | Extended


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
        """All the phases so far."""
        self.phase = plan
        self.work = {work.id: work for work in plan.work}
        self.attempts: dict[str, Attempt] = {}
        self.error: str | None = None
        self._interrupted = False
        self._told_to_stop = False
        self._stored_earlier: list[Commit] = []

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
        return "succeeded" if self.phase_is_done and not self.phase.to_come else "running"

    @property
    def phase_is_done(self) -> bool:
        outcomes = (self.attempts[work.id].outcome if work.id in self.attempts else None for work in self.phase.work)
        return not any(outcome is None or isinstance(outcome, Failed) for outcome in outcomes)

    @property
    def stored(self) -> list[Commit]:
        """The commits that stay, however the run ends."""
        return self._stored_earlier + (self.phase.commits if self.phase_is_done else [])

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Interrupted():
                # Once outputs are being put in place, finishing is the only way to leave all of them or none.
                self._told_to_stop = True
                if self.error or any(commit.id in self.attempts for commit in self.phase.commits):
                    return []
                return self._cancel()
            case Refused(_, error) if not self.error:
                return self._cancel() if self._told_to_stop else self._fail(error)
            case Extended(_, phase) if not self.error:
                if self._told_to_stop:
                    return self._cancel()
                self._stored_earlier = self.stored
                self.plan, self.phase = self.plan.then(phase), phase
                self.work |= {work.id: work for work in phase.work}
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

    def _cancel(self) -> list[Command]:
        self._interrupted = True
        return self._fail("the run was cancelled")

    def _fail(self, error: str) -> list[Command]:
        self.error = error
        sites = [work.site for work in self.running] + [
            work.target for work in self.running if isinstance(work, Transfer)
        ]
        return [Stop(tuple(dict.fromkeys(sites)))] if sites else []

    def _start_what_is_ready(self, now: float) -> list[Command]:
        done = {name for name, attempt in self.attempts.items() if attempt.outcome is not None}
        ready = [work for work in self.phase.work if work.id not in self.attempts and done.issuperset(work.after)]
        self.attempts |= {work.id: Attempt(1, now) for work in ready}
        return [Start(work, 1) for work in ready]


def describe(work: Work) -> str:
    if isinstance(work, StageWork):
        return f"stage {work.id} at site `{work.site}`"
    if isinstance(work, Transfer):
        return f"transfer {work.id} from site `{work.site}` to `{work.target}`"
    if isinstance(work, FileWork | ShellWork):
        return f"`{work.command}`" + (f" at site `{work.site}`" if work.site else "")
    return f"storing the output at site `{work.site}`"
