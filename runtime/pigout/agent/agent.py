"""Answers a coordinator's requests for one site."""

import posixpath

from pigout.agent.checks import check_root, check_scratch, check_site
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
from pigout.agent.runs import Runs
from pigout.agent.stage_runner import StageRunner
from pigout.errors import JobError, PigoutError
from pigout.federation.sites import Federation
from pigout.placement.estimates import InputProfile
from pigout.storage.commit import commit_outputs
from pigout.storage.inputs import BadInput, input_files, nearest_entry
from pigout.storage.profiles import profile
from pigout.transfer.end import TransferEnd
from pigout_streaming.files import connect
from pigout_streaming.files.interface import Entry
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
        self._runs = Runs()

    def handle(self, request: Request, on_progress: OnProgress = ignore_progress) -> Reply:
        try:
            return self._carry_out(request, on_progress)
        except TaskError as error:
            return Failed(_explained(error.failure), log=error.failure.log)
        except JobError as error:
            return Failed(str(error), log=error.log)
        except (PigoutError, OSError) as error:
            return Failed(str(error))

    def load(self) -> Load:
        return Load(self.site.slots, self._runs.requests, len(self._runs))

    def close(self) -> None:
        """Cancels every run. The calls of `handle` that were working for them return soon after."""
        self._runs.cancel_all()
        self._transfers.close()
        self._runner.close()

    def _carry_out(self, request: Request, on_progress: OnProgress) -> Reply:
        match request:
            case Inspect(inputs, outputs):
                check_root(self.site, self.files)
                check_scratch(self.site, self.files)
                return Inspection(tuple(map(self._profile, inputs)), tuple(map(self._place, outputs)))
            case RunStage(run):
                check_root(self.site, self.files)
                with self._runs.working_for(run) as cancellation:
                    return self._runner.run(request, cancellation, on_progress)
            case CommitOutputs(commit):
                commit_outputs(self.files, commit.outputs, commit.overwrite)
            case Cancel(run):
                self._runs.cancel(run)
            case CleanUp(run, folders):
                self._clean_up(run, folders)
            case Diagnose():
                return Diagnosis(tuple(check_site(self.site, self.files)))
            case _:
                with self._runs.working_for(request.run) as cancellation:
                    return self._transfers.handle(request, cancellation)
        return Done()

    def _clean_up(self, run: str, folders: tuple[str, ...]) -> None:
        self._runs.end(run)
        self._runner.forget(run, folders[0])
        self._transfers.forget(run)
        check_root(self.site, self.files)
        for folder in folders:
            self.files.delete(folder)

    def _profile(self, source: UserFiles) -> InputProfile | str:
        try:
            return profile(self.files, input_files(self.files, source.paths), source.format)
        except (BadInput, FileNotFoundError, PermissionError) as error:
            return str(error)

    def _place(self, output: str) -> tuple[bool, Entry] | str:
        try:
            above = nearest_entry(self.files, posixpath.dirname(output))
            if not above.is_folder:
                return f"`{above.path}` is a file, so it cannot hold an output"
            self.files.check_writable(above.path)
            return bool(self.files.status(output)), above
        except PermissionError as error:
            return str(error)


def _explained(failure: TaskFailure) -> str:
    files = list(dict.fromkeys(failure.files))
    more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
    reading = f" reading {', '.join(files[:_FILES_NAMED])}{more}" if files else ""
    return f"a task{reading} failed: {failure.cause}"
