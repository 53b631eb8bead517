"""Finds and opens the records of runs, whether live, finished or damaged."""

import fcntl
import os
import posixpath
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from msgspec import Struct

from pigout.coordinator import record
from pigout.coordinator.record import Ending, Entry, Header, Outlined, decode
from pigout.coordinator.recorded_run import RecordedRun
from pigout.errors import PigoutError, UsageError, suggestion

_RUN = re.compile(r"\d{8}-\d{6}-\w+")
_MATCHES_NAMED = 5


class Unreadable(PigoutError):
    state = "damaged"


class NewerFormat(Unreadable):
    state = "newer"


class _Versioned(Struct):
    format: int


def run_folders() -> list[Path]:
    """The newest first."""
    runs = record.runs_folder()
    try:
        folders = [runs / name for name in os.listdir(runs) if _RUN.fullmatch(name)]
    except FileNotFoundError:
        return []
    except OSError as error:
        raise UsageError(f"cannot read the run records in {runs}: {error.strerror}; check PIGOUT_HOME") from error
    # A name tells the time only to the second.
    return sorted(folders, key=lambda folder: (folder.name.rpartition("-")[0], _started(folder)), reverse=True)


def find_run(name: str) -> Path:
    """`name` is `last`, or the beginning of exactly one run's name."""
    folders = run_folders()
    if not folders:
        raise UsageError(f"there is no run `{name}`, as none is recorded in {record.runs_folder()}; check PIGOUT_HOME")
    matches = folders[:1] if name == "last" else [each for each in folders if name and each.name.startswith(name)]
    if not matches:
        known = ["last", *(folder.name for folder in folders)]
        raise UsageError(f"there is no run `{name}`{suggestion(name, known, 'runs')}")
    if len(matches) > 1:
        named = ", ".join(each.name for each in matches[:_MATCHES_NAMED]) + ", ..." * (len(matches) > _MATCHES_NAMED)
        raise UsageError(f"{len(matches)} runs begin with `{name}`: {named}; give more of the name")
    return matches[0]


@contextmanager
def unless_live(folder: Path) -> Iterator[bool]:
    """Gives False if the run has a coordinator. Otherwise none can take it up until the block ends."""
    try:
        journal = (folder / record.JOURNAL).open("rb")
    except (FileNotFoundError, NotADirectoryError):
        yield True
        return
    except OSError as error:
        raise _damaged(folder, error.strerror) from error
    with journal:
        try:
            fcntl.flock(journal, fcntl.LOCK_SH | fcntl.LOCK_NB)
            free = True
        except BlockingIOError:
            free = False
        except OSError as error:
            raise Unreadable(
                f"cannot lock {journal.name}: {error.strerror}; keep PIGOUT_HOME on a local disk"
            ) from error
        yield free


def is_live(folder: Path) -> bool:
    with unless_live(folder) as free:
        return not free


def open_run(folder: Path) -> RecordedRun:
    """Raises Unreadable. A line that is torn or damaged is counted, and the rest are still read."""
    live = is_live(folder)  # Asked first, so that a run which ends meanwhile is not taken for one that died.
    try:
        first, *lines = (folder / record.JOURNAL).read_bytes().removesuffix(b"\n").split(b"\n")
    except OSError as error:
        raise _damaged(folder, f"{record.JOURNAL}: {error.strerror}") from error
    header = _header(folder, first)
    entries = []
    for line in lines:
        with suppress(ValueError):
            entry = decode(line, Entry)
            if not isinstance(entry, Outlined) or _is_own(entry.scratch, folder):
                entries.append(entry)
    ending = None
    with suppress(OSError, ValueError):
        ending = decode((folder / record.ENDING).read_bytes(), Ending)
    return RecordedRun(folder, header, tuple(entries), ending, live, lost_lines=len(lines) - len(entries))


def _header(folder: Path, line: bytes) -> Header:
    try:
        if (found := decode(line, _Versioned).format) > record.FORMAT:
            raise NewerFormat(
                f"the record of run {folder.name} has format {found}, and this release reads up to {record.FORMAT};"
                " upgrade pigout-runtime"
            )
        header: Header = decode(line, Header)
    except ValueError as error:
        raise _damaged(folder, "its first line is damaged") from error
    if header.run != folder.name or not _is_own(header.scratch, folder):
        raise _damaged(folder, "it names folders that are not this run's")
    if not 0 <= header.started < 2**36:
        raise _damaged(folder, "its start is not a time")
    return header


def _is_own(scratch: Mapping[str, Sequence[str]], folder: Path) -> bool:
    """These folders get deleted, so no damage may turn one into a user's own."""
    own = f".pigout-{folder.name}"
    return all(paths and all(posixpath.basename(path).startswith(own) for path in paths) for paths in scratch.values())


def _started(folder: Path) -> float:
    try:
        with (folder / record.JOURNAL).open("rb") as journal:
            return _header(folder, journal.readline()).started
    except (OSError, Unreadable):
        return 0


def _damaged(folder: Path, why: str | None) -> Unreadable:
    return Unreadable(f"cannot read the record of run {folder.name} ({why}); if it is of no more use, delete {folder}")
