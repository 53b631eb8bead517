"""The task program as Hadoop streaming runs it: `python -m pigout_streaming map|reduce JOB.json RESULT.json`.

A mapper reads its work, as one line of JSON, from standard input and writes `rawbytes` records to standard output.
A reducer reads such records. Either leaves its result, or why it failed, in the file RESULT.json.
"""

import functools
import os
import sys
import tempfile
from pathlib import Path

import msgspec

from pigout_streaming.task import wire
from pigout_streaming.task.job import Job, MapWork, TaskFailure, TaskResult, failure_of
from pigout_streaming.task.kernel import Database
from pigout_streaming.task.mapper import run_mapper
from pigout_streaming.task.reducer import run_reducer


def main(phase: str, job_file: str, result_file: str) -> int:
    job = msgspec.json.decode(Path(job_file).read_bytes(), type=Job)
    attempt = os.environ["mapreduce_task_attempt_id"]  # noqa: SIM112
    result: TaskResult | TaskFailure
    try:
        with tempfile.TemporaryDirectory() as spill_folder:
            database = Database(job.memory, spill_folder)
            if phase == "map":
                work = msgspec.json.decode(sys.stdin.buffer.readline(), type=MapWork)
                emit = functools.partial(wire.write_record, sys.stdout.buffer)
                result = run_mapper(job, work, attempt, database, emit)
            else:
                number = int(os.environ["mapreduce_task_partition"])  # noqa: SIM112
                result = run_reducer(job, number, attempt, database, wire.read_records(sys.stdin.buffer))
    except Exception as error:
        result = failure_of(error)
    Path(result_file).write_bytes(msgspec.json.encode(result))
    return int(isinstance(result, TaskFailure))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
