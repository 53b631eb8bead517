"""Runs one stage at one site: lists its input, sizes its job, has the engine run it, and commits its parts."""

import posixpath
from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from pigout.agent.link import OnProgress
from pigout.agent.messages import RunStage, StageDone, Written
from pigout.agent.sizing import boundaries, reducer_count
from pigout.cancellation import Cancellation
from pigout.engines.embedded.engine import EmbeddedEngine
from pigout.federation.sites import Site
from pigout.storage.commit import commit_parts
from pigout.storage.inputs import dataset_files, input_files
from pigout.storage.splits import map_work
from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.files.local import LocalFileSystem
from pigout_streaming.model.stage import ByRange, Dataset, Input, Stage, UserFiles
from pigout_streaming.task.job import Job, MapWork, Split, TaskResult

_MOST_SAMPLES = 32


class StageRunner:
    def __init__(self, site: Site, files: FileSystem) -> None:
        self._site, self._files = site, files
        self._embedded = EmbeddedEngine(site.slots)

    def run(self, request: RunStage, cancellation: Cancellation, on_progress: OnProgress) -> StageDone:
        stage, site = request.stage, self._site
        folder = LocalFileSystem(site.storage.root).local_path(posixpath.join(request.scratch, "tasks"))
        works = map_work([self._list(mapper.input) for mapper in stage.mappers], site.split_size, site.slots)
        sides = {side.name: tuple(Split(e.path, 0, e.size) for e in self._list(side)) for side in stage.side_inputs}
        job = Job(stage, site.storage, site.task_memory, sides, reducer_count(stage, works, site))
        job = self._with_boundaries(job, works, folder, cancellation)
        for output in _output_folders(stage):
            self._files.make_folder(output)
        results = self._embedded.run(job, works, f"{stage.id}-{request.attempt}", folder, cancellation)
        cancellation.check()
        commit_parts(self._files, (part for result in results for part in result.parts))
        return _summary(self._embedded.name, job, works, results)

    def forget(self, run: str, scratch: str) -> None:
        pass

    def _list(self, read: Input) -> list[Entry]:
        if isinstance(read.source, Dataset):
            return dataset_files(self._files, read.source.folder)
        return input_files(self._files, read.source.paths)

    def _with_boundaries(self, job: Job, works: Sequence[MapWork], folder: str, cancellation: Cancellation) -> Job:
        ranged = {
            index: job.reducers_of(channel)
            for index, channel in enumerate(job.stage.channels)
            if isinstance(channel.partitioning, ByRange) and job.reducers_of(channel) > 1
        }
        feeding = [
            work for work in works if any(s.channel in ranged for s in job.stage.mappers[work.mapper].program.sends)
        ]
        samples = self._embedded.sample(job, feeding[:: len(feeding) // _MOST_SAMPLES + 1], folder, cancellation)
        cuts = {
            index: boundaries((key for sample in samples for key in sample.keys.get(index, ())), reducers)
            for index, reducers in ranged.items()
        }
        return replace(job, boundaries=cuts)


def _output_folders(stage: Stage) -> list[str]:
    programs = [*(mapper.program for mapper in stage.mappers), *filter(None, [stage.reducer])]
    return list(dict.fromkeys(write.folder for program in programs for write in program.writes))


def _summary(engine: str, job: Job, works: Sequence[MapWork], results: Sequence[TaskResult]) -> StageDone:
    written = dict.fromkeys(_output_folders(job.stage), Written(0, 0))
    warnings: Counter[str] = Counter()
    for result in results:
        warnings.update(result.warnings)
        for part in result.parts:
            so_far = written[folder := posixpath.dirname(part.path)]
            written[folder] = Written(so_far.rows + part.rows, so_far.bytes + part.size)
    loaded = sum(work.size for work in works if isinstance(job.stage.mappers[work.mapper].input.source, UserFiles))
    return StageDone(
        engine, len(works), job.reducers, sum(work.size for work in works), loaded, written, dict(warnings)
    )
