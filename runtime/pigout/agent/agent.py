"""Answers a coordinator's requests for one site."""

import posixpath
import threading

from pigout.agent.link import OnProgress, ignore_progress
from pigout.agent.messages import (
    Cancel,
    CleanUp,
    CommitOutputs,
    Diagnose,
    Diagnosis,
    Done,
    Failed,
    Inspect,
    Inspection,
    Load,
    Reply,
    Request,
    RunStage,
)
from pigout.agent.stage_runner import StageRunner
from pigout.cancellation import Cancellation
from pigout.errors import PigoutError, RunError
from pigout.federation.sites import Federation
from pigout.placement.estimates import InputProfile
from pigout.storage.commit import commit_outputs
from pigout.storage.inputs import BadInput, input_files, nearest_entry
from pigout.storage.profiles import profile
from pigout.transfer.end import TransferEnd
from pigout_streaming.files import connect
from pigout_streaming.files.interface import Entry
from pigout_streaming.files.storage import LocalFolder
from pigout_streaming.model.stage import UserFiles
from pigout_streaming.task.job import TaskError, TaskFailure

_FILES_NAMED = 3


class Agent:
    """An `AgentLink` in this process. `handle` may be called from several threads at once, and for several runs."""

    def __init__(self, federation: Federation, site: str) -> None:
        self.site = federation.sites[site]
        self.files = connect(self.site.storage)
        self._runner = StageRunner(self.site, self.files)
        self._transfers = TransferEnd(self.site, federation, self.files)
        self._lock = threading.Lock()
        self._runs: dict[str, Cancellation] = {}
        self._stages = 0

    def handle(self, request: Request, on_progress: OnProgress = ignore_progress) -> Reply:
        try:
            return self._carry_out(request, on_progress)
        except TaskError as error:
            return Failed(_explained(error.failure), log=error.failure.log)
        except (PigoutError, OSError) as error:
            return Failed(str(error))

    def load(self) -> Load:
        return Load(self.site.slots, self._stages, len(self._runs))

    def close(self) -> None:
        """Cancels every run. The calls of `handle` that were working for them return soon after."""
        with self._lock:
            cancellations = list(self._runs.values())
        for cancellation in cancellations:
            cancellation.cancel()
        self._transfers.close()

    def _carry_out(self, request: Request, on_progress: OnProgress) -> Reply:
        match request:
            case Inspect(inputs, outputs):
                self._check_root()
                return Inspection(tuple(map(self._profile, inputs)), tuple(map(self._place, outputs)))
            case RunStage():
                return self._run_stage(request, on_progress)
            case CommitOutputs(commit):
                commit_outputs(self.files, commit.outputs, commit.overwrite)
            case Cancel(run):
                self._cancellation(run).cancel()
            case CleanUp(run, folders):
                self._clean_up(run, folders)
            case Diagnose():
                from pigout.agent.checks import check_site

                return Diagnosis(tuple(check_site(self.site, self.files)))
            case _:
                return self._transfers.handle(request, self._cancellation(request.run))
        return Done()

    def _run_stage(self, request: RunStage, on_progress: OnProgress) -> Reply:
        self._check_root()
        with self._lock:
            self._stages += 1
        try:
            return self._runner.run(request, self._cancellation(request.run), on_progress)
        finally:
            with self._lock:
                self._stages -= 1

    def _clean_up(self, run: str, folders: tuple[str, ...]) -> None:
        self._cancellation(run).cancel()
        self._runner.forget(run, folders[0])
        self._transfers.forget(run)
        for folder in folders:
            self.files.delete(folder)
        with self._lock:
            self._runs.pop(run, None)

    def _cancellation(self, run: str) -> Cancellation:
        with self._lock:
            return self._runs.setdefault(run, Cancellation())

    def _check_root(self) -> None:
        if isinstance(self.site.storage, LocalFolder) and not ((root := self.files.status("/")) and root.is_folder):
            raise RunError(f"its root, {self.site.storage.root}, is not a folder that exists")

    def _profile(self, source: UserFiles) -> InputProfile | str:
        try:
            return profile(self.files, input_files(self.files, source.paths), source.format)
        except (BadInput, FileNotFoundError, PermissionError) as error:
            return str(error)

    def _place(self, output: str) -> tuple[bool, Entry]:
        return bool(self.files.status(output)), nearest_entry(self.files, posixpath.dirname(output))


def _explained(failure: TaskFailure) -> str:
    files = list(dict.fromkeys(failure.files))
    more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
    reading = f" reading {', '.join(files[:_FILES_NAMED])}{more}" if files else ""
    return f"a task{reading} failed: {failure.cause}"
