"""Sends one channel's rows to their reducers."""

import numpy as np
import pyarrow as pa

from pigout_hooks import Partitioner
from pigout_streaming.model.stage import ByHash, ByRange, InTurn, Partitioning
from pigout_streaming.model.user_code import UserFunction
from pigout_streaming.task import wire
from pigout_streaming.task.job import Job
from pigout_streaming.task.kernel import Database
from pigout_streaming.task.partitioners import HashPartitioner, RangePartitioner, TurnPartitioner

_GATHER_BYTES = 16 << 20
_RECORD_BYTES = 4 << 20
"""Well below the sort buffer of a Hadoop map task."""


class ShuffleWriter:
    def __init__(self, job: Job, channel: int, task: int, database: Database, emit: wire.Emit) -> None:
        self._job, self._channel, self._task, self._database, self._emit = job, channel, task, database, emit
        self._reducers = job.reducers_of(job.stage.channels[channel])
        self._pending: list[pa.Table] = []
        self._pending_bytes = self._sequence = 0
        self._turn = task
        self._by = by = job.stage.channels[channel].partitioning
        self._partitioner = self._partitioner_for(by) if self._reducers > 1 else None
        if self._partitioner and isinstance(by, ByHash | ByRange):
            self._keys_sql = database.compiler.select(by.keys, "batch")

    def _partitioner_for(self, by: Partitioning) -> Partitioner | None:
        match by:
            case ByHash(partitioner=UserFunction() as function) | InTurn(UserFunction() as function):
                from pigout_streaming.user_code.partitioners import load_partitioner  # Few tasks need it.

                return load_partitioner(function)
            case ByHash():
                return HashPartitioner(self._database, by)
            case ByRange():
                return RangePartitioner(self._database, by, self._job.boundaries[self._channel])
            case InTurn():
                return TurnPartitioner()
        return None

    def add(self, rows: pa.Table) -> None:
        if rows.num_rows:
            self._pending.append(rows)
            self._pending_bytes += rows.nbytes
            if self._pending_bytes >= _GATHER_BYTES:
                self.finish()

    def finish(self) -> None:
        if not self._pending:
            return
        rows = pa.concat_tables(self._pending)
        self._pending, self._pending_bytes = [], 0
        if self._partitioner is None:
            for reducer in range(self._reducers):  # There is but one, or they all get every row.
                self._send(reducer, rows)
            return
        targets = np.asarray(self._partitioner.partition(self._keys(rows), self._reducers))
        rows = rows.take(np.argsort(targets.astype(np.min_scalar_type(self._reducers)), kind="stable"))
        start = 0
        for reducer, count in enumerate(np.bincount(targets).tolist()):
            if count:
                self._send(reducer, rows.slice(start, count))
            start += count

    def _keys(self, rows: pa.Table) -> pa.Table:
        if not isinstance(self._by, InTurn):
            return self._database.evaluate(self._keys_sql, rows)
        first, self._turn = self._turn, self._turn + rows.num_rows
        return pa.table({"c0": np.arange(first, self._turn) % self._reducers})

    def _send(self, reducer: int, rows: pa.Table) -> None:
        step = max(1, rows.num_rows * _RECORD_BYTES // max(1, rows.nbytes))
        for start in range(0, rows.num_rows, step):
            key = wire.make_key(self._channel, self._task, self._sequence, reducer, self._job.reducers)
            self._emit(key, wire.encode(rows.slice(start, step), self._job.compress_shuffle))
            self._sequence += 1
