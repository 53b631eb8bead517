"""The task program as Hadoop streaming runs it: `python -m pigout_streaming map|reduce JOB.json`.

A mapper reads its work, as one line of JSON, from standard input and writes `rawbytes` records to standard output.
A reducer reads such records. Either leaves its result in the attempt's output folder, for Hadoop to commit, or says on
standard error why it failed.
"""

import functools
import os
import posixpath
import re
import sys
import tempfile
import threading
import time
from pathlib import Path

import msgspec
from msgspec.structs import replace

from pigout_streaming.files import connect
from pigout_streaming.task import wire
from pigout_streaming.task.job import FAILURE_MARK, WORK_MARK, Job, MapWork, TaskResult, failure_of
from pigout_streaming.task.kernel import Database
from pigout_streaming.task.mapper import run_mapper
from pigout_streaming.task.reducer import run_reducer

_HEARTBEAT_SECONDS = 60
_FILES_TOLD = 20


def main(phase: str, job_file: str) -> int:
    threading.Thread(target=_keep_alive, daemon=True).start()
    try:
        job = msgspec.json.decode(Path(job_file).read_bytes(), type=Job)
        result = _run(phase, job)
        folder = re.sub(r"^\w+:(//[^/]*)?", "", _setting("mapreduce.task.output.dir"))
        name = f"{phase}-{_setting('mapreduce.task.partition')}.json"
        with connect(job.storage).create(posixpath.join(folder, name)) as file:
            file.write(msgspec.json.encode(result))
    except Exception as error:
        failure = failure_of(error)
        _tell(FAILURE_MARK, replace(failure, files=failure.files[:_FILES_TOLD], log=failure.log[-8000:]))
        return 1
    return 0


def _run(phase: str, job: Job) -> TaskResult:
    attempt = _setting("mapreduce.task.attempt.id")
    # YARN gives each container a working folder on its data disks, and removes it afterwards.
    with tempfile.TemporaryDirectory(dir=".") as spill_folder:
        database = Database(job.memory, spill_folder)
        if phase == "reduce":
            number = int(_setting("mapreduce.task.partition"))
            return run_reducer(job, number, attempt, database, wire.read_records(sys.stdin.buffer))
        work = msgspec.json.decode(sys.stdin.buffer.readline(), type=MapWork)
        _tell(WORK_MARK, replace(work, splits=work.splits[:_FILES_TOLD]))  # In case this process is killed.
        result = run_mapper(job, work, attempt, database, functools.partial(wire.write_record, sys.stdout.buffer))
        sys.stdout.buffer.flush()
        return result


def _setting(name: str) -> str:
    return os.environ[name.replace(".", "_")]


def _tell(mark: str, what: msgspec.Struct) -> None:
    sys.stderr.buffer.write(b"\n" + mark.encode() + msgspec.json.encode(what) + b"\n")
    sys.stderr.buffer.flush()


def _keep_alive() -> None:
    """Hadoop kills a task that is silent for ten minutes, as one in a long sort or an aggregation would be."""
    while True:
        time.sleep(_HEARTBEAT_SECONDS)
        os.write(2, b"reporter:status:working\n")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
