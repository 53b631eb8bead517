"""The map task: runs its input's program on each batch of its splits."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing

import pyarrow as pa

from pigout_streaming.files import connect
from pigout_streaming.files.interface import FileSystem
from pigout_streaming.task.inputs import Batch, batches
from pigout_streaming.task.job import Job, MapWork, TaskError, TaskResult, failure_of
from pigout_streaming.task.kernel import Database, kernel_for
from pigout_streaming.task.parts import PartWriter
from pigout_streaming.task.pipeline import Pipeline
from pigout_streaming.task.shuffle import ShuffleWriter
from pigout_streaming.task.warnings import Warnings
from pigout_streaming.task.wire import Emit
from pigout_streaming.user_code.shipment import unpacked


def run_mapper(job: Job, work: MapWork, attempt: str, database: Database, emit: Emit) -> TaskResult:
    database.compiler.use_time_zone(job.stage.time_zone)
    with unpacked(job.stage.shipment):
        return _run(job, work, attempt, database, emit)


def _run(job: Job, work: MapWork, attempt: str, database: Database, emit: Emit) -> TaskResult:
    files, warnings = connect(job.storage), Warnings()
    mapper = job.stage.mappers[work.mapper]
    program = mapper.program
    name = f"m-{work.number:05}" if work.part is None else f"r-{work.part:05}"
    writers = [PartWriter(files, write, name, attempt, warnings) for write in program.writes]
    senders = [ShuffleWriter(job, send.channel, work.number, database, emit) for send in program.sends]
    sinks: list[PartWriter | ShuffleWriter] = [*writers, *senders]
    wanted = [write.step for write in program.writes] + [send.step for send in program.sends]
    source = batches(files, mapper.input.source, work.splits, warnings)
    with warnings.as_hints():
        for position, rows in map_batches(job, work, files, database, source, wanted):
            sinks[position].add(rows)
    for sender in senders:
        sender.finish()
    return warnings.result(tuple(part for writer in writers for part in writer.finish()), database.take_warnings())


def map_batches(
    job: Job, work: MapWork, files: FileSystem, database: Database, source: Iterable[Batch], wanted: Sequence[str]
) -> Iterator[tuple[int, pa.Table]]:
    """What the `wanted` steps give for each batch, with the step's position in `wanted`."""
    mapper = job.stage.mappers[work.mapper]
    steps = mapper.program.steps
    used = {name for step in steps for name in step.inputs}
    with (
        kernel_for(database, steps, work.number) as kernel,
        closing(Pipeline(kernel, steps, [mapper.input.name], wanted, database.spill_folder)) as pipeline,
    ):
        for side in job.stage.side_inputs:
            if side.name in used:
                kernel.append(side.name, side.types, None)
                for batch in batches(files, side.source, job.side_splits[side.name], Warnings()):
                    kernel.append(side.name, side.types, batch.rows)
        for batch in source:
            try:
                kernel.provide(mapper.input.name, mapper.input.types, batch.rows)
                yield from pipeline.results()
            except Exception as error:
                raise TaskError(failure_of(error, batch.files)) from error
        yield from pipeline.last_results()
