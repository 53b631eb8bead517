"""Writes the record of the run that this process coordinates."""

import fcntl
import os
import shutil
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pigout.coordinator import record
from pigout.coordinator.machine import Event, Extended, RunMachine
from pigout.coordinator.record import Ending, Entry, Header, Outlined, Started, Step, decode, encode, write_whole
from pigout.errors import UsageError
from pigout.federation.sites import Federation
from pigout.source import Source
from pigout.stages.run_plan import Commit, FileWork, RunPlan, ShellWork, StageWork, Transfer, Work

_POLL_SECONDS = 0.1


class Journal:
    """Once it is made, a write that fails only sets `trouble`: the run matters more than its record."""

    def __init__(self, plan: RunPlan, script: Source, federation: Federation, started: float) -> None:
        self.folder = record.runs_folder() / plan.run
        self.steps = {work.id: _outline(work) for work in plan.work}
        self.trouble: str | None = None
        self._noted: set[tuple[str, int]] = set()
        self._torn = False
        self._phases = 1
        # The folder takes its name only when it is whole and locked, so no one takes a new run for a dead one.
        draft = self.folder.with_name(f".{plan.run}")
        try:
            with ExitStack() as undo:
                draft.mkdir(mode=0o700, parents=True)
                undo.callback(shutil.rmtree, draft, ignore_errors=True)
                (draft / record.PLAN).write_bytes(encode(plan))
                (draft / record.JOURNAL).write_bytes(encode(_header(plan, script, federation, started)))
                self._file = undo.enter_context((draft / record.JOURNAL).open("ab", buffering=0))
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                draft.rename(self.folder)
                undo.pop_all()
        except OSError as error:
            raise UsageError(
                f"cannot keep the run's record in {draft.parent}: {error.strerror};"
                " set PIGOUT_HOME to a writable folder with room"
            ) from error

    def append(self, entry: Entry | Event) -> None:
        if isinstance(entry, Extended):
            entry = self._outlined(entry)
        if self._torn:  # A journal with a gap would replay to a state that the run was never in.
            return
        try:
            data = encode(entry)
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            self._torn = True
            self._note(error)

    def note_starts(self, machine: RunMachine) -> None:
        for work, attempt in machine.attempts.items():
            if (work, attempt.number) not in self._noted:
                self._noted.add((work, attempt.number))
                self.append(Started(attempt.start, work, attempt.number))

    def end(self, ending: Ending, report: bytes) -> None:
        try:
            write_whole(self.folder / record.ENDING, encode(ending))
            write_whole(self.folder / record.REPORT, report)
        except OSError as error:
            self._note(error)

    @contextmanager
    def on_cancel(self, cancel: Callable[[], None]) -> Iterator[None]:
        """Within the block, calls `cancel` when asked to. Unlike a signal, a file also crosses hosts and containers."""
        over = threading.Event()

        def watch() -> None:
            while not over.wait(_POLL_SECONDS):
                if os.path.exists(self.folder / record.CANCEL):
                    cancel()
                    return

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            over.set()

    def close(self) -> None:
        try:
            self._file.close()
        except OSError as error:  # NFS tells of a full disk only now.
            self._note(error)

    def _outlined(self, event: Extended) -> Outlined:
        self._phases += 1
        steps = tuple(map(_outline, event.phase.work))
        self.steps |= {step.id: step for step in steps}
        try:
            (self.folder / record.LATER_PLAN.format(phase=self._phases)).write_bytes(encode(event.phase))
        except OSError as error:
            self._note(error)
        return Outlined(event.at, self._phases, steps, event.phase.scratch)

    def _note(self, error: OSError) -> None:
        self.trouble = f"the run's record in {self.folder} is incomplete: {error.strerror}"


def _header(plan: RunPlan, script: Source, federation: Federation, started: float) -> Header:
    return Header(
        format=record.FORMAT,
        run=plan.run,
        started=round(started, 3),
        script=script.name,
        text=script.text,
        federation=federation.file and str(Path(federation.file).absolute()),
        working_folder=os.getcwd(),
        host=socket.gethostname(),
        pid=os.getpid(),
        steps=tuple(map(_outline, plan.work)),
        scratch=plan.scratch,
        phases=plan.to_come + 1,
    )


def _outline(work: Work) -> Step:
    match work:
        case StageWork():
            return Step(work.id, "stage", work.site)
        case Transfer():
            return Step(work.id, "transfer", work.site, target=work.target)
        case Commit():
            return Step(work.id, "commit", work.site, outputs=tuple(output.path for output in work.outputs))
        case FileWork() | ShellWork():
            return Step(work.id, "command", work.site, command=work.command)


def replay(folder: Path) -> RunMachine:
    """The machine of a run that this release began. A last line that was cut short never happened."""
    machine = RunMachine(decode((folder / record.PLAN).read_bytes(), RunPlan))
    for line in (folder / record.JOURNAL).read_bytes().split(b"\n")[1:-1]:
        if isinstance(entry := decode(line, Entry), Outlined):
            phase = decode((folder / record.LATER_PLAN.format(phase=entry.phase)).read_bytes(), RunPlan)
            machine.handle(Extended(entry.at, phase))
        elif not isinstance(entry, Started):
            machine.handle(entry)
    return machine
