"""Does the I/O for the state machine: sends its commands to agents, and journals their answers."""

import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pigout.agent.messages import Cancel, CommitOutputs, Done, Failed, Progress, RunStage, SettleOutputs, StageDone
from pigout.cancellation import Cancellation
from pigout.coordinator.agents import Agents
from pigout.coordinator.journal import Journal
from pigout.coordinator.machine import Advanced, Answered, Began, Event, Interrupted, Outcome, RunMachine, Start
from pigout.coordinator.transfers import Transfers
from pigout.errors import RunError
from pigout.federation.sites import Federation
from pigout.parallel import run_all
from pigout.stages.run_plan import Printout, RunPlan, StageWork, Transfer
from pigout.storage.inputs import dataset_files

_CHUNK_BYTES = 1 << 20


class Driver:
    """`started` is the `time.monotonic()` from which the run's times count."""

    def __init__(self, plan: RunPlan, federation: Federation, agents: Agents, journal: Journal, started: float) -> None:
        self.machine = RunMachine(plan)
        self._agents, self._journal, self._started = agents, journal, started
        self.warnings: list[str] = []
        self._transfers = Transfers(plan.run, federation, agents)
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
                        self._stop(command.sites)
                observe(event)
                if self.machine.state != "running":
                    self._settle()
                    return

    def _settle(self) -> None:
        keep = self.machine.state == "succeeded"
        for commit in self.machine.plan.commits:
            attempt = self.machine.attempts.get(commit.id)
            if attempt and isinstance(attempt.outcome, Done) and (commit.overwrite or not keep):
                reply = self._agents.send(commit.site, SettleOutputs(commit, keep))
                if isinstance(reply, Failed):
                    what = (
                        "the replaced output is left in a hidden folder" if keep else "the new output is left in place"
                    )
                    self.warnings.append(f"at site `{commit.site}`, {what}: {reply.message}")

    def interrupt(self) -> None:
        """Cancels the run, from any thread."""
        self._events.put(Interrupted(self.now()))

    def printed(self) -> Iterator[bytes]:
        """What the script's DUMP and DESCRIBE statements print."""
        for each in self.machine.plan.prints:
            if isinstance(each, Printout):
                yield from self._read(each)
            else:
                yield each.removesuffix("\n").encode() + b"\n"

    def _read(self, printout: Printout) -> Iterator[bytes]:
        try:
            files = self._agents.files(printout.site)
            for entry in dataset_files(files, printout.folder):
                with files.open(entry.path) as file:
                    while chunk := file.read(_CHUNK_BYTES):
                        yield chunk
        except OSError as error:
            raise RunError(f"error: cannot read what DUMP made at site `{printout.site}`: {error}") from error

    def _stop(self, sites: tuple[str, ...]) -> None:
        self._transfers.cancel()
        run = self.machine.plan.run
        run_all(lambda site, _: self._agents.send(site, Cancel(run)), sites, len(sites), Cancellation())

    def _carry_out(self, start: Start) -> None:
        try:
            outcome = self._outcome(start)
        except Exception as error:  # The machine must hear of it, or the run would wait for ever.
            outcome = Failed(f"internal error: {error!r}", log=traceback.format_exc())
        self._events.put(Answered(self.now(), start.work.id, start.attempt, outcome))

    def _outcome(self, start: Start) -> Outcome:
        plan, work = self.machine.plan, start.work
        if isinstance(work, Transfer):
            return self._transfers.carry_out(work, start.attempt)

        def on_progress(progress: Progress) -> None:
            self._events.put(Advanced(self.now(), work.id, start.attempt, progress))

        if isinstance(work, StageWork):
            request = RunStage(plan.run, work.stage, start.attempt, plan.scratch[work.site][0], plan.properties)
            reply = self._agents.send(work.site, request, on_progress)
        else:
            reply = self._agents.send(work.site, CommitOutputs(work))
        assert isinstance(reply, StageDone | Done | Failed), reply
        return reply

    @contextmanager
    def _signals_as_events(self) -> Iterator[None]:
        numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        before = {n: signal.signal(n, lambda *_: self.interrupt()) for n in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
