"""Finds the files of an input."""

import posixpath
from collections.abc import Iterator, Sequence

from pigout.errors import PigoutError, suggestion
from pigout.storage.globs import BadPattern, matches
from pigout_streaming.files.interface import Entry, FileSystem


class BadInput(PigoutError):
    pass


def input_files(files: FileSystem, patterns: Sequence[str]) -> list[Entry]:
    """The files that the patterns match and those in the folders that they match, but no hidden ones."""
    return [file for entry in named_entries(files, patterns) for file in files_below(files, entry)]


def named_entries(files: FileSystem, patterns: Sequence[str]) -> list[Entry]:
    """The files and folders that the patterns match, but no hidden ones."""
    found: list[Entry] = []
    for pattern in patterns:
        try:
            matched = matches(files, pattern)
        except BadPattern as error:
            raise BadInput(f"`{pattern}` is not a valid pattern: {error}") from error
        visible = [entry for entry in matched if not _hidden(entry) and not _in_scratch(entry, pattern)]
        if not visible:
            raise BadInput(_why_missing(files, pattern, matched))
        found += visible
    return found


def dataset_files(files: FileSystem, folder: str) -> list[Entry]:
    """The parts that a stage wrote or a transfer brought. The folder is there even when they are none."""
    return [entry for entry in files.entries(folder) if not _hidden(entry)]


def files_below(files: FileSystem, entry: Entry) -> Iterator[Entry]:
    if not entry.is_folder:
        yield entry
        return
    for child in files.entries(entry.path):
        if not _hidden(child):
            yield from files_below(files, child)


def nearest_entry(files: FileSystem, path: str) -> Entry:
    """What is at the path, or else at the closest path above it that exists."""
    while (entry := files.status(path)) is None:
        if path == "/":
            raise FileNotFoundError("the site's root is missing")
        path = posixpath.dirname(path)
    return entry


def _hidden(entry: Entry) -> bool:
    return entry.name.startswith(("_", "."))


def _in_scratch(entry: Entry, pattern: str) -> bool:
    """A wildcard in the middle of a pattern must not lead into the files of a run."""
    return "/.pigout-" in entry.path and "/.pigout-" not in pattern


def _why_missing(files: FileSystem, pattern: str, matched: Sequence[Entry]) -> str:
    if matched:
        return f"`{matched[0].path}` is hidden, as Hadoop skips names that begin with `_` or `.`; rename it"
    nearest = nearest_entry(files, pattern)
    if not nearest.is_folder:
        return f"there is no `{pattern}`, since `{nearest.path}` is a file"
    wanted = posixpath.relpath(pattern, nearest.path).partition("/")[0]
    names = [entry.name for entry in files.entries(nearest.path) if not _hidden(entry)]
    for name in (name for name in names if name.startswith(f"{wanted},")):
        return f"there is no `{pattern}`; a comma separates paths, so write each comma of `{name}` as `\\\\,`"
    return f"there is no `{pattern}`{suggestion(wanted, names, f'names in `{nearest.path}`')}"
