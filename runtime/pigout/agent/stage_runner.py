"""Runs one stage at one site: lists its input, sizes its job, has an engine run it, and commits its parts."""

import functools
import os
import posixpath
import shutil
import tempfile
import threading
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec.structs import replace

from pigout.agent.input_warnings import counts_by_input, empty_archives, first_places
from pigout.agent.link import OnProgress
from pigout.agent.messages import Progress, RunStage, StageDone, Written
from pigout.agent.outputs import with_places, write_schemas
from pigout.agent.parts_apart import with_parts_apart
from pigout.agent.sizing import boundaries, reducer_count
from pigout.cancellation import Cancellation
from pigout.engines.embedded.engine import EmbeddedEngine
from pigout.engines.outcome import JobOutcome
from pigout.federation.sites import Site
from pigout.storage.commit import commit_parts
from pigout.storage.inputs import dataset_files, input_files
from pigout.storage.locality import Placed, local_map_work
from pigout.storage.splits import map_work
from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.files.local import LocalFileSystem
from pigout_streaming.model.formats import is_cut
from pigout_streaming.model.stage import ByRange, Dataset, Input, Stage, UserFiles
from pigout_streaming.task.job import Job, MapWork, Split, TaskResult

if TYPE_CHECKING:
    from pigout.engines.hadoop.engine import HadoopEngine

_MOST_SAMPLES = 32


class StageRunner:
    def __init__(self, site: Site, files: FileSystem) -> None:
        self._site, self._files = site, files
        self._embedded = EmbeddedEngine(site.slots)
        self._lock = threading.Lock()
        self._local_folders: dict[str, str] = {}

    @functools.cached_property
    def _hadoop(self) -> "HadoopEngine":
        from pigout.engines.hadoop.engine import HadoopEngine

        return HadoopEngine(self._site, self._files)

    def run(self, request: RunStage, cancellation: Cancellation, on_progress: OnProgress) -> StageDone:
        stage, site = request.stage, self._site
        inputs = [self._list(mapper.input) for mapper in stage.mappers]
        for output in _output_folders(stage):
            self._files.make_folder(output)
        if site.hadoop and sum(entry.size for entries in inputs for entry in entries) >= site.hadoop.small_stage:
            job, works, outcome = self._on_yarn(request, inputs, cancellation, on_progress)
        else:
            slots = 1 if stage.runs_commands else site.slots
            works = with_parts_apart(stage, inputs, map_work(inputs, site.split_size, slots, _uncut(stage)))
            job = self._job(request, works, slots, cancellation)
            outcome = self._embedded.run(job, works, _attempt(request), self._local_folder(request), cancellation)
        cancellation.check()
        parts = [part for result in outcome.results for part in result.parts]
        commit_parts(self._files, with_places(self._files, stage, parts), cancellation)
        write_schemas(self._files, stage)
        return _summary(job, works, outcome, TaskResult((), {}, tuple(empty_archives(stage, inputs))))

    def forget(self, run: str, scratch: str) -> None:
        """Ends and removes whatever a run has outside the site's storage."""
        with self._lock:
            folder = self._local_folders.pop(run, None)
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
        if self._site.hadoop:
            self._hadoop.kill_leftovers(scratch)

    def close(self) -> None:
        for folder in list(self._local_folders.values()):
            shutil.rmtree(folder, ignore_errors=True)

    def _on_yarn(
        self, request: RunStage, inputs: Sequence[Sequence[Entry]], cancellation: Cancellation, on_progress: OnProgress
    ) -> tuple[Job, list[MapWork], JobOutcome]:
        from pigout.engines.hadoop.engine import YarnJob

        ordered = (mapper.needs_order for mapper in request.stage.mappers)
        placed = local_map_work(
            self._files,
            list(zip(inputs, ordered, strict=True)),
            self._site.split_size,
            cancellation,
            _uncut(request.stage),
        )
        works = with_parts_apart(request.stage, inputs, [each.work for each in placed])
        hosts = {each.work.splits: each.host for each in placed}
        placed = [Placed(work, hosts.get(work.splits)) for work in works]
        # A container costs seconds, so a job gets no more reducers than its data needs.
        job = replace(self._job(request, works, 1, cancellation), compress_shuffle=True)
        order = YarnJob(
            job,
            placed,
            request.scratch,
            _attempt(request),
            f"pigout {request.run} {request.stage.id}",
            request.properties,
            lambda mapped, reduced, name: on_progress(Progress(mapped, reduced, name)),
        )
        return job, works, self._hadoop.run(order, cancellation)

    def _local_folder(self, request: RunStage) -> str:
        if isinstance(self._files, LocalFileSystem):
            return os.path.join(self._files.local_path(request.scratch), "tasks")
        with self._lock:
            if request.run not in self._local_folders:
                self._local_folders[request.run] = tempfile.mkdtemp(prefix="pigout-tasks-")
            return self._local_folders[request.run]

    def _list(self, read: Input) -> list[Entry]:
        if isinstance(read.source, Dataset):
            return dataset_files(self._files, read.source.folder)
        return input_files(self._files, read.source.paths)

    def _job(self, request: RunStage, works: Sequence[MapWork], free_slots: int, cancellation: Cancellation) -> Job:
        stage, site = request.stage, self._site
        sides = {side.name: tuple(Split(e.path, 0, e.size) for e in self._list(side)) for side in stage.side_inputs}
        job = Job(
            stage,
            site.storage,
            site.task_memory,
            sides,
            reducer_count(stage, works, site.bytes_per_reducer, free_slots),
        )
        ranged = {
            index: job.reducers_of(channel)
            for index, channel in enumerate(stage.channels)
            if isinstance(channel.partitioning, ByRange) and job.reducers_of(channel) > 1
        }
        if not ranged:
            return job
        # Samples are small, so they are taken here even when the job is for YARN.
        feeding = [work for work in works if any(s.channel in ranged for s in stage.mappers[work.mapper].program.sends)]
        chosen = feeding[:: len(feeding) // _MOST_SAMPLES + 1]
        samples = self._embedded.sample(job, chosen, self._local_folder(request), cancellation)
        cuts = {
            index: boundaries((key for sample in samples for key in sample.keys.get(index, ())), reducers)
            for index, reducers in ranged.items()
        }
        return replace(job, boundaries=cuts)


def _attempt(request: RunStage) -> str:
    return f"{request.stage.id}-{request.attempt}"


def _uncut(stage: Stage) -> set[int]:
    sources = enumerate(mapper.input.source for mapper in stage.mappers)
    return {at for at, source in sources if isinstance(source, UserFiles) and not is_cut(source.format)}


def _output_folders(stage: Stage) -> list[str]:
    return list(dict.fromkeys(write.folder for program in stage.programs for write in program.writes))


def _summary(job: Job, works: Sequence[MapWork], outcome: JobOutcome, unread: TaskResult) -> StageDone:
    results = [*outcome.results, unread]
    by_input = counts_by_input(results)
    written = dict.fromkeys(_output_folders(job.stage), Written(0, 0))
    warnings = Counter({message: sum(counts.values()) for message, counts in by_input.items()})
    for result in results:
        warnings.update(result.warnings)
        for part in result.parts:
            so_far = written[folder := posixpath.dirname(posixpath.dirname(part.private_path))]
            written[folder] = Written(so_far.rows + part.rows, so_far.bytes + part.size)
    return StageDone(
        engine=outcome.engine,
        map_tasks=len(works),
        reduce_tasks=job.reducers,
        input_bytes=sum(work.size for work in works),
        loaded_bytes=sum(
            work.size for work in works if isinstance(job.stage.mappers[work.mapper].input.source, UserFiles)
        ),
        written=written,
        warnings=dict(warnings),
        job=outcome.job,
        counters=outcome.counters,
        log=outcome.log,
        places=first_places(results),
        by_input=by_input,
    )
