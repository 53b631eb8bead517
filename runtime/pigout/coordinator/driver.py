"""Does the I/O for the state machine: sends its commands to agents, and journals their answers."""

import queue
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pigout.agent.messages import (
    Cancel,
    Chunk,
    CleanUp,
    CommitOutputs,
    Failed,
    Inspection,
    ReadFolder,
    Request,
    RunStage,
    SendDataset,
)
from pigout.coordinator.agents import Agents
from pigout.coordinator.journal import Journal
from pigout.coordinator.machine import Answered, Began, Event, Interrupted, Outcome, RunMachine, Start
from pigout.federation.sites import Federation
from pigout.stages.run_plan import Printout, RunPlan, StageWork, Transfer


class Driver:
    """`started` is the `time.monotonic()` from which the run's times count."""

    def __init__(self, plan: RunPlan, federation: Federation, agents: Agents, journal: Journal, started: float) -> None:
        self.machine = RunMachine(plan)
        self._federation, self._agents, self._journal, self._started = federation, agents, journal, started
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()

    def now(self) -> float:
        return round(time.monotonic() - self._started, 3)

    def run(self, observe: Callable[[Event], None]) -> None:
        """Returns when the run has ended, in whatever state, and none of its work is still going."""
        self._events.put(Began(self.now()))
        with self._signals_as_events():
            while True:
                self._journal.append(event := self._events.get())
                for command in self.machine.handle(event):
                    if isinstance(command, Start):
                        threading.Thread(target=self._carry_out, args=(command,), daemon=True).start()
                    else:
                        for site in command.sites:
                            self._agents.send(site, Cancel(self.machine.plan.run))
                observe(event)
                if self.machine.state != "running":
                    return

    def printed(self) -> Iterator[bytes]:
        """What the script's DUMP and DESCRIBE statements print."""
        for each in self.machine.plan.prints:
            if isinstance(each, Printout):
                offset = 0
                while data := self._agents.ask(each.site, ReadFolder(each.folder, offset), Chunk).data:
                    offset += len(data)
                    yield data
            else:
                yield each.removesuffix("\n").encode() + b"\n"

    def clean_up(self) -> list[str]:
        """Removes the run's scratch folders, and gives a warning for each site where it could not."""
        plan = self.machine.plan
        replies = {site: self._agents.send(site, CleanUp(plan.run, folders)) for site, folders in plan.scratch.items()}
        return [
            f"scratch files are left at site `{site}`: {reply.message}"
            for site, reply in replies.items()
            if isinstance(reply, Failed)
        ]

    def _carry_out(self, start: Start) -> None:
        outcome: Outcome
        try:
            reply = self._agents.send(start.work.site, self._request(start))
            assert not isinstance(reply, Inspection | Chunk), reply
            outcome = reply
        except Exception as error:  # The machine must hear of it, or the run would wait for ever.
            outcome = Failed(f"internal error: {error!r}")
        self._events.put(Answered(self.now(), start.work.id, start.attempt, outcome))

    def _request(self, start: Start) -> Request:
        plan, work = self.machine.plan, start.work
        if isinstance(work, StageWork):
            return RunStage(plan.run, work.stage, start.attempt, plan.scratch[work.site][0])
        if isinstance(work, Transfer):
            return SendDataset(plan.run, work, start.attempt, self._federation.sites[work.target].storage)
        return CommitOutputs(work)

    @contextmanager
    def _signals_as_events(self) -> Iterator[None]:
        numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        before = {n: signal.signal(n, lambda *_: self._events.put(Interrupted(self.now()))) for n in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
