"""Runs a job's map tasks and then its reduce tasks, a few at a time."""

import os
import threading
from collections.abc import Sequence
from typing import TypeVar

import msgspec

from pigout.cancellation import Cancellation
from pigout.engines.embedded.orders import Answer, AnyOrder, MapOrder, Mapped, Record, ReduceOrder, SampleOrder
from pigout.engines.embedded.pool import WorkerLost, shared_pool
from pigout.engines.outcome import JobOutcome
from pigout.parallel import run_all
from pigout_streaming.task.job import Job, MapWork, Sample, TaskError, TaskFailure, TaskResult

T = TypeVar("T")


class EmbeddedEngine:
    """`folder` is on this machine's disk, and holds one run's shuffles and spills."""

    def __init__(self, slots: int) -> None:
        self._slot_count = slots
        self._slots = threading.Semaphore(slots)

    def sample(self, job: Job, works: Sequence[MapWork], folder: str, cancellation: Cancellation) -> list[Sample]:
        return self._carry_out([SampleOrder(job, folder, work) for work in works], Sample, cancellation)

    def run(
        self, job: Job, works: Sequence[MapWork], attempt: str, folder: str, cancellation: Cancellation
    ) -> JobOutcome:
        """Raises TaskError for the first task that fails."""
        maps = [MapOrder(job, folder, work, f"{attempt}-m{work.number}") for work in works]
        mapped = self._carry_out(maps, Mapped, cancellation)
        shares: list[list[Record]] = [[] for _ in range(job.reducers)]
        for record in sorted((record for each in mapped for record in each.records), key=lambda record: record.key):
            shares[record.reducer].append(record)
        reduces = [
            ReduceOrder(job, folder, number, f"{attempt}-r{number}", tuple(share))
            for number, share in enumerate(shares)
        ]
        reduced = self._carry_out(reduces, TaskResult, cancellation)
        for file in {record.file for share in shares for record in share}:
            os.unlink(file)
        return JobOutcome("embedded", [each.result for each in mapped] + reduced)

    def _carry_out(self, orders: Sequence[AnyOrder], expected: type[T], cancellation: Cancellation) -> list[T]:
        def one(order: AnyOrder, group: Cancellation) -> T:
            os.makedirs(order.folder, exist_ok=True)
            try:
                with self._slots, shared_pool().worker(order.folder) as worker, group.calling(worker.kill):
                    answer = msgspec.json.decode(worker.ask(msgspec.json.encode(order)), type=Answer)
            except WorkerLost as lost:
                group.check()
                splits = () if isinstance(order, ReduceOrder) else order.work.splits
                answer = TaskFailure(str(lost), tuple(split.path for split in splits))
            if isinstance(answer, TaskFailure):
                raise TaskError(answer)
            assert isinstance(answer, expected)
            return answer

        return run_all(one, orders, self._slot_count, cancellation)
