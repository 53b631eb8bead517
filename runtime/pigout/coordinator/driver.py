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
from pigout.coordinator.commands import Commands, Console
from pigout.coordinator.journal import Journal
from pigout.coordinator.machine import Advanced, Answered, Event, Interrupted, Outcome, RunMachine, Start
from pigout.coordinator.transfers import Transfers
from pigout.federation.location import HERE
from pigout.federation.sites import Federation
from pigout.parallel import run_all
from pigout.stages.run_plan import FileWork, RunPlan, ShellWork, StageWork, Transfer


class Driver:
    """`started` is the `time.monotonic()` from which the run's times count."""

    def __init__(
        self, plan: RunPlan, federation: Federation, agents: Agents, journal: Journal, console: Console, started: float
    ) -> None:
        self.machine = RunMachine(plan)
        self._agents, self._journal, self._started = agents, journal, started
        self.warnings: list[str] = []
        self._transfers = Transfers(plan.run, federation, agents)
        self._commands = Commands(plan.run, agents, console)
        self._settled: set[str] = set()
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()

    def now(self) -> float:
        return round(time.monotonic() - self._started, 3)

    def run(self, first: Event, observe: Callable[[Event], None]) -> None:
        """Returns when the phase or the whole run has ended, in whatever state, and none of its work is still going."""
        self._events.put(first)
        has_begun = False
        with self._signals_as_events():
            while True:
                self._journal.append(event := self._events.get())
                for command in self.machine.handle(event):
                    if isinstance(command, Start):
                        threading.Thread(target=self._carry_out, args=(command,), daemon=True).start()
                    else:
                        self._stop(command.sites)
                observe(event)
                has_begun |= event is first
                if self.machine.state != "running" or (has_begun and self.machine.phase_is_done):
                    self._settle()
                    return

    def _settle(self) -> None:
        keep = self.machine.phase_is_done
        for commit in (each for each in self.machine.phase.commits if each.id not in self._settled):
            self._settled.add(commit.id)
            attempt = self.machine.attempts.get(commit.id)
            replaces = commit.overwrite or any(output.overwrite for output in commit.outputs)
            if attempt and isinstance(attempt.outcome, Done) and (replaces or not keep):
                reply = self._agents.send(commit.site, SettleOutputs(commit, keep))
                if isinstance(reply, Failed):
                    what = (
                        "the replaced output is left in a hidden folder" if keep else "the new output is left in place"
                    )
                    self.warnings.append(f"at site `{commit.site}`, {what}: {reply.message}")

    def interrupt(self) -> None:
        """Cancels the run, from any thread."""
        self._events.put(Interrupted(self.now()))

    def _stop(self, sites: tuple[str, ...]) -> None:
        self._transfers.cancel()
        self._commands.cancel()
        run, served = self.machine.plan.run, [site for site in sites if site != HERE]
        run_all(lambda site, _: self._agents.send(site, Cancel(run)), served, len(sites), Cancellation())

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
        if isinstance(work, FileWork | ShellWork):
            return self._commands.carry_out(work)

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
