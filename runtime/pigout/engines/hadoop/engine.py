"""Runs a job on YARN, and sees that none outlives its run."""

import posixpath
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec
from msgspec import structs

from pigout.cancellation import Cancellation
from pigout.engines.hadoop.bundles import BundleStore
from pigout.engines.hadoop.client import Client, Mapred
from pigout.engines.hadoop.client_log import ClientLog
from pigout.engines.hadoop.failures import task_failures
from pigout.engines.hadoop.submission import JobFolder, job_properties, streaming_arguments, write_task_files
from pigout.engines.outcome import JobOutcome
from pigout.errors import JobError, RunError
from pigout.federation.sites import Site
from pigout.parallel import run_all
from pigout.storage.locality import Placed
from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.files.storage import WebHdfs
from pigout_streaming.files.webhdfs import WebHdfsFileSystem
from pigout_streaming.model.stage import Stage
from pigout_streaming.task.job import Job, MapWork, TaskError, TaskResult

_REQUESTS_AT_ONCE = 16


@dataclass(frozen=True)
class YarnJob:
    job: Job
    works: Sequence[Placed]
    scratch: str
    attempt: str
    name: str
    properties: Mapping[str, str]
    on_progress: Callable[[float, float, str], None]


class HadoopEngine:
    def __init__(self, site: Site, files: FileSystem) -> None:
        assert site.hadoop
        assert isinstance(site.storage, WebHdfs)
        assert isinstance(files, WebHdfsFileSystem)
        self._hadoop, self._files = site.hadoop, files
        self._mapred = Mapred(site.hadoop.mapred, site.storage.user)
        self._bundles = BundleStore(files, posixpath.join(site.scratch, ".pigout-code"))

    def run(self, order: YarnJob, cancellation: Cancellation) -> JobOutcome:
        """Raises TaskError when a task fails, and RunError when the job does for another reason."""
        bundles = self._ship_code(order, cancellation) if self._hadoop.ship_code else {}
        folder, log = self._submit(order, bundles, "map", cancellation)
        results = self._results(folder, len(order.works) + order.job.reducers, cancellation)
        return JobOutcome("hadoop", results, log.job, log.counters, log.text)

    def _ship_code(self, order: YarnJob, cancellation: Cancellation) -> dict[str, str]:
        """Packing and unpacking the libraries takes a while, so a tiny job meanwhile tries the queue and the Python."""
        steps: list[Callable[[Cancellation], object]] = [self._bundles.upload_missing]
        if self._bundles.is_new():
            check = replace(
                order,
                job=structs.replace(order.job, stage=Stage(order.job.stage.id, order.job.stage.site, ())),
                works=[Placed(MapWork(0, 0, ()), None)],
                attempt=f"{order.attempt}-check",
                on_progress=lambda *_: None,
            )
            steps.append(lambda group: self._submit(check, {}, "check", group))
        run_all(lambda step, group: step(group), steps, len(steps), cancellation)
        return self._bundles.paths

    def _submit(
        self, order: YarnJob, bundles: Mapping[str, str], mapper: str, cancellation: Cancellation
    ) -> tuple[JobFolder, ClientLog]:
        folder = JobFolder(posixpath.join(order.scratch, "jobs", order.attempt))
        self._files.make_folder(folder.failures)
        run_all(lambda placed, _: self._write_manifest(folder, placed), order.works, _REQUESTS_AT_ONCE, cancellation)
        size = sum(placed.work.size for placed in order.works)
        properties = job_properties(order.job, order.name, size, {**self._hadoop.properties, **order.properties})
        with tempfile.TemporaryDirectory(prefix="pigout-job-") as name:
            write_task_files(local := Path(name), order.job, self._hadoop, folder, bundles)
            cancellation.check()
            with self._mapred.start(
                ["streaming", *streaming_arguments(local, folder, properties, bundles, mapper)], local
            ) as client:
                self._see_through(client, folder, order, cancellation)
        log = client.log
        if not log.succeeded:
            cancellation.check()
            failures = task_failures(self._files, folder)
            if failures:
                raise TaskError(failures[-1].with_log(log.text))
            raise JobError(f"{log.job or 'its YARN job'} failed: {log.why_it_failed()}", log.text)
        return folder, log

    def kill_leftovers(self, scratch: str) -> None:
        """Kills the jobs of a run whose agent or coordinator died before they ended."""
        jobs = posixpath.join(scratch, "jobs")
        for entry in self._files.entries(jobs) if self._files.status(jobs) else ():
            running = JobFolder(entry.path).running
            for job in self._files.entries(running) if self._files.status(running) else ():
                self._mapred.kill(job.name)

    def _write_manifest(self, folder: JobFolder, placed: Placed) -> None:
        """YARN runs a map task where its input is, so the manifest is put on the host that has the task's blocks."""
        path, line = (
            posixpath.join(folder.manifests, f"{placed.work.number:05}"),
            msgspec.json.encode(placed.work) + b"\n",
        )
        if placed.host:
            self._files.write_on(placed.host, path, line)
        else:
            with self._files.create(path) as file:
                file.write(line)

    def _see_through(self, client: Client, folder: JobFolder, order: YarnJob, cancellation: Cancellation) -> None:
        log, shown, failures_seen = client.log, None, 0
        try:
            for _ in client.follow():
                if log.job is None:
                    continue  # A job can be killed only once it has been submitted, so a cancellation waits.
                if shown is None:
                    self._files.make_folder(posixpath.join(folder.running, log.job))
                cancellation.check()
                if log.progress != shown:
                    order.on_progress(*(shown := log.progress), log.job)
                if len(log.failed_attempts) > failures_seen:
                    failures_seen = len(log.failed_attempts)
                    # YARN would try each task four times. That helps only when the cause may pass.
                    for failure in task_failures(self._files, folder):
                        if not failure.may_pass:
                            raise TaskError(failure.with_log(log.text))
        except BaseException:
            if log.job:
                with suppress(RunError, OSError):  # `kill_leftovers` tries again.
                    self._mapred.kill(log.job)
                    self._files.delete(folder.running)
            raise
        if log.ended:
            self._files.delete(folder.running)

    def _results(self, folder: JobFolder, tasks: int, cancellation: Cancellation) -> list[TaskResult]:
        def read(entry: Entry, _: Cancellation) -> TaskResult:
            with self._files.open(entry.path) as file:
                return msgspec.json.decode(file.read(), type=TaskResult)

        entries = [entry for entry in self._files.entries(folder.results) if entry.name.endswith(".json")]
        if len(entries) != tasks:
            raise RunError(f"Hadoop committed {len(entries)} of the job's {tasks} tasks; check its output committer")
        return run_all(read, entries, _REQUESTS_AT_ONCE, cancellation)
