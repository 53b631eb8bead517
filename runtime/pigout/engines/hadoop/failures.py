"""Finds the real cause of a failed task in the log that launch.sh left."""

import posixpath
import re

import msgspec
from msgspec.structs import replace

from pigout.engines.hadoop.submission import JobFolder
from pigout_streaming.files.interface import FileSystem
from pigout_streaming.task.job import FAILURE_MARK, WORK_MARK, MapWork, TaskFailure

_KILLED = "pigout-exit: 137"


def task_failures(files: FileSystem, folder: JobFolder) -> list[TaskFailure]:
    failures = []
    for entry in files.entries(folder.failures):
        if not entry.name.endswith("._COPYING_"):
            with files.open(entry.path) as file:
                failures.append(_failure(posixpath.basename(entry.path), file.read().decode(errors="replace")))
    return failures


def _failure(attempt: str, log: str) -> TaskFailure:
    lines = [line for line in log.splitlines() if line.strip() and not line.startswith("reporter:")]
    plain = f"Log of {attempt}:\n" + "\n".join(line for line in lines if not line.startswith("pigout-"))
    if told := _marked(lines, FAILURE_MARK):
        failure = msgspec.json.decode(told, type=TaskFailure)
        return replace(failure, log=f"{plain}\n{failure.log}")
    if node := _marked(lines, "pigout-node: "):
        return TaskFailure(node, log=plain)
    work = _marked(lines, WORK_MARK)
    files = tuple(split.path for split in msgspec.json.decode(work, type=MapWork).splits) if work else ()
    if _KILLED in lines:
        return TaskFailure("its process was killed, most likely for its memory", files, plain, may_pass=True)
    cause = next((line for line in reversed(lines) if not line.startswith("pigout-")), lines[-1])
    if re.search(r"No module named|ImportError", cause):
        return TaskFailure(f"the node's Python cannot load the task code: {cause}; see `ready_python`", files, plain)
    return TaskFailure(cause, files, plain, may_pass=True)


def _marked(lines: list[str], mark: str) -> str | None:
    return next((line.removeprefix(mark) for line in lines if line.startswith(mark)), None)
