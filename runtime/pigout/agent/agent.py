"""Answers a coordinator's requests for one site."""

from pigout.agent.checks import check_root, check_scratch, check_site
from pigout.agent.finding import found_in
from pigout.agent.inspection import inspect, peek
from pigout.agent.link import OnProgress, ignore_progress
from pigout.agent.messages import (
    Cancel,
    ChangeFiles,
    CleanUp,
    CommitOutputs,
    Diagnose,
    Diagnosis,
    Done,
    Failed,
    Find,
    Inspect,
    Load,
    Peek,
    Reply,
    Request,
    RunStage,
    SettleOutputs,
)
from pigout.agent.runs import Runs
from pigout.agent.stage_runner import StageRunner
from pigout.errors import JobError, PigoutError
from pigout.federation.sites import Federation
from pigout.storage.commit import commit_outputs, settle_outputs
from pigout.storage.file_actions import carry_out
from pigout.transfer.end import TransferEnd
from pigout_streaming.files import connect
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
            case Peek():
                check_root(self.site, self.files)
                return peek(self.files, request)
            case Inspect():
                check_root(self.site, self.files)
                check_scratch(self.site, self.files)
                return inspect(self.files, request)
            case RunStage(run):
                check_root(self.site, self.files)
                with self._runs.working_for(run) as cancellation:
                    return self._runner.run(request, cancellation, on_progress)
            case CommitOutputs(commit):
                commit_outputs(self.files, commit.outputs, commit.overwrite)
            case SettleOutputs(commit, keep):
                settle_outputs(self.files, commit.outputs, keep)
            case Find():
                check_root(self.site, self.files)
                return found_in(self.files, request)
            case ChangeFiles(run, actions):
                check_root(self.site, self.files)
                with self._runs.working_for(run) as cancellation:
                    carry_out(actions, self.files, self.files, cancellation)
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


def _explained(failure: TaskFailure) -> str:
    files = list(dict.fromkeys(failure.files))
    more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
    reading = f" reading {', '.join(files[:_FILES_NAMED])}{more}" if files else ""
    return f"a task{reading} failed: {failure.cause}"
