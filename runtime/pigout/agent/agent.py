"""Answers a coordinator's requests for one site."""

import posixpath
import threading
from typing import assert_never

from pigout.agent.messages import (
    Cancel,
    Chunk,
    CleanUp,
    CommitOutputs,
    Done,
    Failed,
    Inspect,
    Inspection,
    ReadFolder,
    Reply,
    Request,
    RunStage,
    SendDataset,
    Sent,
)
from pigout.agent.stage_runner import StageRunner
from pigout.cancellation import Cancellation
from pigout.errors import PigoutError, RunError
from pigout.federation.sites import Link, Site
from pigout.placement.estimates import InputProfile
from pigout.storage.commit import commit_outputs
from pigout.storage.inputs import BadInput, dataset_files, input_files, nearest_entry
from pigout.storage.profiles import profile
from pigout.transfer.sending import Sending
from pigout.transfer.throttle import Throttle
from pigout_streaming.files import connect
from pigout_streaming.model.stage import UserFiles
from pigout_streaming.task.job import TaskError, TaskFailure

_CHUNK_BYTES = 512 << 10
_FILES_NAMED = 3


class Agent:
    """`handle` may be called from several threads at once, and for several runs."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._files = connect(site.storage)
        self._runner = StageRunner(site, self._files)
        self._lock = threading.Lock()
        self._runs: dict[str, Cancellation] = {}
        self._throttles: dict[tuple[str, Link], Throttle] = {}

    def handle(self, request: Request) -> Reply:
        try:
            return self._carry_out(request)
        except TaskError as error:
            return Failed(_explained(error.failure))
        except (PigoutError, OSError) as error:
            return Failed(str(error))

    def _carry_out(self, request: Request) -> Reply:
        match request:
            case Inspect(inputs, outputs):
                self._check_root()
                places = [
                    (bool(self._files.status(p)), nearest_entry(self._files, posixpath.dirname(p))) for p in outputs
                ]
                return Inspection(tuple(map(self._profile, inputs)), tuple(places))
            case RunStage(run):
                self._check_root()
                return self._runner.run(request, self._cancellation(run))
            case SendDataset():
                return self._send(request)
            case CommitOutputs(commit):
                commit_outputs(self._files, commit.outputs, commit.overwrite)
                return Done()
            case ReadFolder(folder, offset):
                return Chunk(self._read(folder, offset))
            case Cancel(run):
                self._cancellation(run).cancel()
                return Done()
            case CleanUp(run, folders):
                with self._lock:
                    self._runs.pop(run, None)
                for folder in folders:
                    self._files.delete(folder)
                return Done()
        assert_never(request)

    def _cancellation(self, run: str) -> Cancellation:
        with self._lock:
            return self._runs.setdefault(run, Cancellation())

    def _check_root(self) -> None:
        if not ((root := self._files.status("/")) and root.is_folder):
            raise RunError(f"its root, {self._site.storage.root}, is not a folder that exists")

    def _profile(self, source: UserFiles) -> InputProfile | str:
        try:
            return profile(self._files, input_files(self._files, source.paths), source.format)
        except (BadInput, FileNotFoundError, PermissionError) as error:
            return str(error)

    def _send(self, request: SendDataset) -> Sent | Failed:
        link = request.transfer.link
        with self._lock:
            throttle = self._throttles.setdefault(
                (request.transfer.target, link), Throttle(link.bandwidth if link.throttle else None)
            )
        sending = Sending(request.transfer, request.attempt, self._files, connect(request.target), throttle)
        try:
            sending.run(self._cancellation(request.run))
        except (PigoutError, OSError) as error:
            return Failed(str(error), sending.bytes_sent)
        return Sent(sending.bytes_sent)

    def _read(self, folder: str, offset: int) -> bytes:
        for entry in dataset_files(self._files, folder):
            if offset < entry.size:
                with self._files.open(entry.path) as file:
                    file.seek(offset)
                    return file.read(_CHUNK_BYTES)
            offset -= entry.size
        return b""


def _explained(failure: TaskFailure) -> str:
    files = list(dict.fromkeys(failure.files))
    more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
    reading = f" reading {', '.join(files[:_FILES_NAMED])}{more}" if files else ""
    return f"a task{reading} failed: {failure.cause}"
