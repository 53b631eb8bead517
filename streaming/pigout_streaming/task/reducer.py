"""The reduce task: gathers its share of each channel, then runs the stage's reduce program once."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import chain

import pyarrow as pa

from pigout_streaming.files import connect
from pigout_streaming.model.stage import Channel
from pigout_streaming.task import wire
from pigout_streaming.task.job import Job, TaskResult
from pigout_streaming.task.kernel import Database, Kernel, kernel_for
from pigout_streaming.task.parts import PartWriter
from pigout_streaming.task.pipeline import Pipeline, following
from pigout_streaming.task.warnings import Warnings
from pigout_streaming.user_code.shipment import unpacked


def run_reducer(job: Job, number: int, attempt: str, database: Database, records: Iterable[wire.Record]) -> TaskResult:
    database.compiler.use_time_zone(job.stage.time_zone)
    program = job.stage.reducer
    assert program is not None
    files, warnings = connect(job.storage), Warnings()
    channels = job.stage.channels
    # A stage has as many reducers as its widest channel, and the others' operators have no part files in the rest.
    its_own = following(program.steps, [each.name for each in channels if number < job.reducers_of(each)])
    writes = [write for write in program.writes if write.step in its_own]
    sources, wanted = [each.name for each in channels], [write.step for write in writes]
    with (
        unpacked(job.stage.shipment),
        kernel_for(database, program.steps, number) as kernel,
        closing(Pipeline(kernel, program.steps, sources, wanted, database.spill_folder)) as pipeline,
    ):
        writers = [PartWriter(files, write, f"r-{number:05}", attempt, warnings) for write in writes]
        _gather(kernel, channels, records, job.memory // 4)
        for position, rows in chain(pipeline.results(), pipeline.last_results()):
            writers[position].add(rows)
        return warnings.result(tuple(part for writer in writers for part in writer.finish()), database.take_warnings())


def _gather(kernel: Kernel, channels: Sequence[Channel], records: Iterable[wire.Record], most_held: int) -> None:
    """Keeps the batches as they came while they are few, and otherwise hands them to DuckDB, which can spill."""
    held: list[list[pa.Table]] = [[] for _ in channels]
    held_bytes, overflowed = 0, False

    def hand_over() -> None:
        for channel, tables in zip(channels, held, strict=True):
            for table in _by_schema(tables) or [None]:
                kernel.append(channel.name, channel.types, table)
            tables.clear()

    for key, value in records:
        held[wire.channel_of(key)].append(table := wire.decode(value))
        held_bytes += table.nbytes
        if held_bytes > most_held:
            hand_over()
            held_bytes, overflowed = 0, True
    if overflowed:
        hand_over()
        return
    for channel, tables in zip(channels, held, strict=True):
        runs = _by_schema(tables)
        if len(runs) == 1:
            kernel.provide(channel.name, channel.types, runs[0])
        else:
            for table in runs or [None]:
                kernel.append(channel.name, channel.types, table)


def _by_schema(tables: Sequence[pa.Table]) -> list[pa.Table]:
    """Joins neighbours into as few tables as it can. Arrow may spell one type differently for different sources."""
    runs: list[list[pa.Table]] = []
    for table in tables:
        if runs and runs[-1][0].schema.equals(table.schema):
            runs[-1].append(table)
        else:
            runs.append([table])
    return [pa.concat_tables(run) for run in runs]
