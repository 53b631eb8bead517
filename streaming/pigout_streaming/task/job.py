"""What a task is told, and what it answers."""

import traceback

from msgspec import Struct
from msgspec.structs import replace

from pigout_streaming.files.storage import Storage
from pigout_streaming.formats.contract import BadFile
from pigout_streaming.model.expressions import FAIL_MARK
from pigout_streaming.model.stage import Channel, Stage, ToOne

ATTEMPTS_FOLDER = "_attempts"
"""Where, within an output folder, tasks write until they are committed."""
WORK_MARK = "pigout-work: "
FAILURE_MARK = "pigout-failure: "
"""These begin the lines of JSON that a task on Hadoop writes to its log."""


class Split(Struct, frozen=True):
    path: str
    start: int
    end: int

    @property
    def size(self) -> int:
        return self.end - self.start


class MapWork(Struct, frozen=True):
    """One map task's share of one input. Tasks are numbered in the order of their data."""

    number: int
    mapper: int
    splits: tuple[Split, ...]
    part: int | None = None
    """The reducer whose work it carries on, if its mapper has `parts`."""

    @property
    def size(self) -> int:
        return sum(split.size for split in self.splits)


class Job(Struct, frozen=True):
    """A stage, with all that its agent decided on seeing the input."""

    stage: Stage
    storage: Storage
    memory: int
    """The bytes that the kernel may hold before it spills."""
    side_splits: dict[str, tuple[Split, ...]] = {}
    default_reducers: int = 1
    boundaries: dict[int, tuple[bytes, ...]] = {}
    """For each channel partitioned by range, the sort key at which each reducer after the first begins."""
    compress_shuffle: bool = False
    """Worth it when the shuffle crosses a network."""

    def reducers_of(self, channel: Channel) -> int:
        return 1 if isinstance(channel.partitioning, ToOne) else channel.reducers or self.default_reducers

    @property
    def reducers(self) -> int:
        return max(map(self.reducers_of, self.stage.channels), default=0)


class Part(Struct, frozen=True):
    """A file that one attempt of a task wrote under a private name. Renaming it commits it."""

    private_path: str
    path: str
    size: int
    rows: int


class Finding(Struct, frozen=True):
    """A warning that a split of an input gave."""

    message: str
    paths: tuple[str, ...]
    """The input, as its LOAD names it."""
    split: Split
    count: int
    line: int | None
    """Of the first, counted from 1 in the split."""


class TaskResult(Struct, frozen=True, tag=True):
    parts: tuple[Part, ...]
    warnings: dict[str, int]
    """Those that are not among `findings`."""
    findings: tuple[Finding, ...] = ()
    lines: tuple[tuple[Split, int], ...] = ()
    """The number of lines in each split of text."""


class Sample(Struct, frozen=True, tag=True):
    """For each channel partitioned by range: some sort keys, and how many rows each stands for."""

    keys: dict[int, tuple[tuple[bytes, float], ...]]


class TaskFailure(Struct, frozen=True, tag=True):
    cause: str
    files: tuple[str, ...] = ()
    """The input files that the failing batch came from."""
    log: str = ""
    may_pass: bool = False
    """Whether another attempt could succeed."""

    def with_log(self, more: str) -> "TaskFailure":
        return replace(self, log=f"{more}\n{self.log}")


class TaskError(Exception):
    def __init__(self, failure: TaskFailure) -> None:
        super().__init__(failure.cause)
        self.failure = failure


def failure_of(error: BaseException, files: tuple[str, ...] = ()) -> TaskFailure:
    if isinstance(error, TaskError):
        return error.failure
    cause = str(error) if isinstance(error, OSError | BadFile) else f"{type(error).__name__}: {error}"
    if FAIL_MARK in cause:
        cause = cause.partition(FAIL_MARK)[2]
    elif "Out of Memory Error" in cause:
        cause = "it ran out of memory, most likely for one very large bag; raise the site's `task_memory`"
    return TaskFailure(cause, files, "".join(traceback.format_exception(error)), may_pass=isinstance(error, OSError))
