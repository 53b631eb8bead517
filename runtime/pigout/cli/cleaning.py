"""`cancel` and `clean`, which end runs and remove what they left."""

import re
import shutil
import time
from contextlib import closing, suppress
from pathlib import Path

from msgspec.structs import replace

from pigout.coordinator import record
from pigout.coordinator.history import NewerFormat, Unreadable, find_run, is_live, open_run, run_folders, unless_live
from pigout.coordinator.leftovers import Leftovers
from pigout.coordinator.record import Ending
from pigout.coordinator.recorded_run import RecordedRun
from pigout.errors import RunError, UsageError
from pigout.report.terminal import one_line, say, show
from pigout.units import counted

_CANCEL_SECONDS = 60
_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}


def cancel_run(name: str, conf: Path | None) -> None:
    found = open_run(find_run(name))
    if found.live:
        _have_coordinator_cancel(found)
    with unless_live(found.folder) as free, closing(Leftovers(conf)) as leftovers:
        run = open_run(found.folder)
        ending, name = run.conclusion, run.header.run
        if not free:
            raise RunError(f"error: run {name} has a coordinator again; cancel it once more")
        if ending.state == "succeeded":
            raise RunError(f"error: it is too late to cancel run {name}: it succeeded")
        if ending.state == "died":
            error = f"the run was cancelled after its coordinator died{run.doubt_about_outputs}"
            ending = replace(ending, state="cancelled", error=error)
        clean = _remove_leftovers(leftovers, run, ending)
    if found.state in ("running", "died") and ending.state == "cancelled":
        show([f"Cancelled run {name}"])
    else:
        show([f"Run {name} had already ended: {ending.state}"])
    if not clean:
        raise RunError("error: its work may go on at the sites above; when they can be reached, run `clean`")


def clean_runs(conf: Path | None, records_older_than: str | None) -> None:
    before = None if records_older_than is None else time.time() - _seconds(records_older_than)
    swept, unclean, removed = 0, 0, 0
    with closing(Leftovers(conf)) as leftovers:
        for folder in reversed(run_folders()):
            try:
                with unless_live(folder) as free:
                    if not free:
                        continue
                    run = open_run(folder)
                    swept += bool(run.uncleaned)
                    if run.uncleaned and not _remove_leftovers(leftovers, run, run.conclusion):
                        unclean += 1  # Its record stays, as nothing else knows what is left.
                    elif before is not None and run.header.started + run.seconds <= before:
                        removed += _remove_record(folder)
            except Unreadable as error:
                if before is not None and not isinstance(error, NewerFormat) and _is_stale(folder, before):
                    removed += _remove_record(folder)
                else:
                    say(f"warning: {error}")
    if not swept:
        show(["No run has left anything at its sites"])
    if before is not None:
        show([f"Removed the records of {counted(removed, 'run')}"])
    if unclean:
        raise RunError(
            f"error: could not clean up after {counted(unclean, 'run')}; mend the above and run `clean` again,"
            f" or give a run up by deleting its folder in {record.runs_folder()}"
        )


def _have_coordinator_cancel(run: RecordedRun) -> None:
    header = run.header
    coordinator = f"process {header.pid} on {header.host}"
    try:
        (run.folder / record.CANCEL).touch()
    except OSError as error:
        raise RunError(
            f"error: cannot write in {run.folder}: {error.strerror}; send SIGTERM to {coordinator}"
        ) from error
    say(f"Waiting for run {header.run} to stop")
    deadline = time.monotonic() + _CANCEL_SECONDS
    while is_live(run.folder):
        if time.monotonic() > deadline:
            raise RunError(
                f"error: run {header.run} was told to cancel, but has not ended in {_CANCEL_SECONDS} s;"
                f" watch it with `status`, or kill {coordinator} and cancel it again"
            )
        time.sleep(0.05)


def _remove_leftovers(leftovers: Leftovers, run: RecordedRun, ending: Ending) -> bool:
    """Says what it did, and gives whether nothing is left."""
    swept, name = leftovers.remove(run, ending), run.header.run
    for site, folders in swept.removed.items():
        what = f"removed {', '.join(folders)}" if folders else "no files were left"
        show([one_line(f"Run {name} at site `{site}`: {what}")])
    for site, problem in swept.problems.items():
        say(f"warning: run {name} is not cleaned up at site `{site}`: {problem}")
    if swept.removed and run.state == "died" and run.doubt_about_outputs:
        say(f"warning: the coordinator of run {name} died{run.doubt_about_outputs}")
    return not swept.problems


def _is_stale(folder: Path, before: float) -> bool:
    with suppress(OSError, Unreadable):
        return not is_live(folder) and folder.stat().st_mtime <= before
    return False


def _remove_record(folder: Path) -> bool:
    try:
        shutil.rmtree(folder)
    except OSError as error:
        say(f"warning: cannot remove {folder}: {error.strerror or error}")
        return False
    return True


def _seconds(age: str) -> float:
    if match := re.fullmatch(r"(\d+(?:\.\d+)?) ?([smhdw])", age, re.ASCII):
        return float(match[1]) * _UNIT_SECONDS[match[2]]
    raise UsageError(f"`{age}` is not an age; give --older-than a number and one of s, m, h, d and w, like 7d")
