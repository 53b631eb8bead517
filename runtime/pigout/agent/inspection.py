"""Looks at a run's inputs and at the places of its outputs."""

import os
import posixpath
from collections.abc import Sequence
from pathlib import Path

from pigout.agent.messages import Inspect, Inspection, Peek, Peeked
from pigout.placement.estimates import InputProfile
from pigout.storage.inputs import BadInput, files_below, input_files, named_entries, nearest_entry
from pigout.storage.profiles import profile
from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.files.local import LocalFileSystem
from pigout_streaming.formats.contract import BadFile
from pigout_streaming.formats.dispatch import discover


def peek(files: FileSystem, request: Peek) -> Peeked:
    try:
        named = named_entries(files, request.paths)
        entries = [file for entry in named for file in files_below(files, entry)]
        _refuse_pipes(files, entries)
        folders = dict.fromkeys(entry.path if entry.is_folder else posixpath.dirname(entry.path) for entry in named)
        return Peeked(discover(files, entries, request.format, list(folders)))
    except (BadFile, BadInput, FileNotFoundError, PermissionError) as error:
        return Peeked(str(error))


def inspect(files: FileSystem, request: Inspect) -> Inspection:
    profiles: list[InputProfile | str] = []
    read: list[Entry] = []
    for source in request.inputs:
        try:
            read += (entries := input_files(files, source.paths))
            _refuse_pipes(files, entries)
            profiles.append(profile(files, entries, source.format))
        except (BadFile, BadInput, FileNotFoundError, PermissionError) as error:
            profiles.append(str(error))
    return Inspection(tuple(profiles), tuple(_place(files, output, read) for output in request.outputs))


def _refuse_pipes(files: FileSystem, entries: Sequence[Entry]) -> None:
    """A pipe has no size, so it would pass for an empty file."""
    for entry in entries:
        if not entry.size and isinstance(files, LocalFileSystem) and Path(files.local_path(entry.path)).is_fifo():
            raise BadInput(f"`{entry.path}` is a pipe, which tasks cannot share out; save its data in a file")


def _place(files: FileSystem, output: str, read: Sequence[Entry]) -> tuple[bool, Entry] | str:
    try:
        above = nearest_entry(files, posixpath.dirname(output))
        if not above.is_folder:
            return f"`{above.path}` is a file, so it cannot hold an output"
        files.check_writable(above.path)
        if files.status(output) is None:
            return False, above
    except PermissionError as error:
        return str(error)
    folder = _true_path(files, output)
    for entry in read:
        if f"{entry.path}/".startswith(f"{output}/") or f"{_true_path(files, entry.path)}/".startswith(f"{folder}/"):
            return f"this output would replace the input `{entry.path}`; store it elsewhere"
    return True, above


def _true_path(files: FileSystem, path: str) -> str:
    return os.path.realpath(files.local_path(path)) if isinstance(files, LocalFileSystem) else path
