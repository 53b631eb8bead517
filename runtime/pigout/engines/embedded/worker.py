"""A worker process: runs one task after another, with files in the place of Hadoop's shuffle."""

import os
import socket
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
import pyarrow as pa

from pigout.engines.embedded.orders import Answer, AnyOrder, MapOrder, Mapped, Record, SampleOrder
from pigout_streaming.task import wire
from pigout_streaming.task.job import failure_of
from pigout_streaming.task.kernel import Database, open_database
from pigout_streaming.task.mapper import run_mapper
from pigout_streaming.task.reducer import run_reducer
from pigout_streaming.task.sampler import run_sampler

DECODER = msgspec.json.Decoder(AnyOrder)


def serve(connection: socket.socket) -> None:
    connection.sendall(b"%d\n" % os.getpid())
    for line in connection.makefile("rb"):
        try:
            answer = _carry_out(DECODER.decode(line))
        except Exception as error:
            answer = failure_of(error)
        connection.sendall(msgspec.json.encode(answer) + b"\n")


def _carry_out(order: AnyOrder) -> Answer:
    database = open_database(order.job.memory, os.path.join(order.folder, f"spill-{os.getpid()}"))
    if isinstance(order, SampleOrder):
        return run_sampler(order.job, order.work, database)
    if isinstance(order, MapOrder):
        return _map(order, database)
    return run_reducer(order.job, order.number, order.attempt, database, _read(order.records))


def _map(order: MapOrder, database: Database) -> Mapped:
    records = []
    with Path(order.folder, f"shuffle-{order.attempt}").open("wb") as file:

        def emit(key: bytes, value: pa.Buffer) -> None:
            records.append(Record(key, wire.reducer_of(key, order.job.reducers), file.name, file.tell()))
            wire.write_record(file, key, value)

        result = run_mapper(order.job, order.work, order.attempt, database, emit)
    return Mapped(result, tuple(records))


def _read(records: Sequence[Record]) -> Iterator[wire.Record]:
    for record in records:
        with open(record.file, "rb") as file:
            file.seek(record.offset)
            yield next(wire.read_records(file))
