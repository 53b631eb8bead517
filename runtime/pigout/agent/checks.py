"""What `doctor` learns about a site from where its agent runs."""

import posixpath
import secrets
from collections.abc import Callable, Iterator
from contextlib import suppress

from msgspec.structs import replace

from pigout.agent.link import ignore_progress
from pigout.agent.messages import Check, RunStage
from pigout.agent.stage_runner import StageRunner
from pigout.cancellation import Cancellation, Cancelled
from pigout.errors import PigoutError, RunError
from pigout.federation.sites import Site
from pigout.storage.inputs import nearest_entry
from pigout_streaming.files.interface import FileSystem
from pigout_streaming.files.storage import LocalFolder
from pigout_streaming.model.formats import PigStorage
from pigout_streaming.model.stage import Input, Mapper, Program, Stage, UserFiles, UserOutput, Write
from pigout_streaming.model.types import Scalar
from pigout_streaming.task.job import TaskError

_LINE = b"probe\n"
_JOB_SECONDS = 180


def check_root(site: Site, files: FileSystem) -> str:
    root = files.status("/")
    if isinstance(site.storage, LocalFolder):
        if not (root and root.is_folder):
            raise RunError(f"its root, {site.storage.root}, is not a folder that exists; make it, or mend `root`")
        return site.storage.root
    return f"answers as user `{site.storage.user}`"


def check_scratch(site: Site, files: FileSystem) -> str:
    try:
        files.check_writable(nearest_entry(files, site.scratch).path)
    except PermissionError as error:
        raise RunError(
            f"its scratch folder cannot be written ({error}); name another in the site's `scratch`"
        ) from error
    return site.scratch


def check_site(site: Site, files: FileSystem) -> Iterator[Check]:
    """Stops at the first failure, since each check needs the ones before it."""
    run = f"doctor-{secrets.token_hex(4)}"
    scratch = posixpath.join(site.scratch, f".pigout-{run}")
    steps: dict[str, Callable[[], str]] = {
        "HDFS" if site.hadoop else "storage": lambda: check_root(site, files),
        "write access": lambda: check_scratch(site, files),
        "datanodes" if site.hadoop else "read back": lambda: _round_trip(files, posixpath.join(scratch, "probe")),
        "tasks in the agent": lambda: _copy_probe(replace(site, hadoop=None), files, run, scratch, "s1"),
    }
    try:
        for name, step in steps.items():
            try:
                yield Check(name, True, step())
            except (PigoutError, OSError, TaskError) as error:
                yield _failed(name, error)
                return
        if site.hadoop:
            yield from _yarn_checks(replace(site, hadoop=replace(site.hadoop, small_stage=0)), files, run, scratch)
    finally:
        with suppress(OSError):
            files.delete(scratch)


def _yarn_checks(site: Site, files: FileSystem, run: str, scratch: str) -> Iterator[Check]:
    """One real job shows both that YARN takes work and that a node can run the task code."""
    try:
        detail = _copy_probe(site, files, run, scratch, "s2")
    except TaskError as error:
        yield Check("YARN", True, "started a job")
        yield _failed("nodes' Python", error)
    except (PigoutError, OSError) as error:
        yield _failed("YARN", error)
    else:
        yield Check("YARN", True, detail)
        yield Check("nodes' Python", True, "ran the task code")


def _failed(name: str, error: Exception) -> Check:
    """Messages give the cause, a semicolon, and the remedy."""
    cause, _, remedy = str(error).rpartition("; ")
    return Check(name, False, cause or remedy, remedy if cause else "")


def _round_trip(files: FileSystem, path: str) -> str:
    with files.create(path) as file:
        file.write(_LINE)
    with files.open(path) as file:
        if file.read() != _LINE:
            raise RunError("a file did not read back as it was written; check the site's disks")
    return "wrote a file and read it back"


def _copy_probe(site: Site, files: FileSystem, run: str, scratch: str, stage_id: str) -> str:
    copy = Write("r0", posixpath.join(scratch, stage_id), UserOutput(PigStorage()))
    probe = Input("r0", UserFiles((posixpath.join(scratch, "probe"),), PigStorage(), (0,)), (Scalar.BYTEARRAY,))
    request = RunStage(run, Stage(stage_id, site.name, (Mapper(probe, Program((), (copy,))),)), 1, scratch)
    runner, cancellation = StageRunner(site, files), Cancellation()
    try:
        with cancellation.after(_JOB_SECONDS):
            done = runner.run(request, cancellation, ignore_progress)
    except Cancelled as error:
        raise RunError(f"a tiny job did not end in {_JOB_SECONDS} s; check that its queue has room") from error
    finally:
        runner.forget(run, scratch)
    return f"ran {done.job or 'a task'}"
