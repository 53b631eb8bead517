"""Does the work of a script's file commands on one site's storage."""

import errno
import json
import os
import posixpath
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from msgspec import Struct

from pigout.cancellation import Cancellation
from pigout.errors import RunError
from pigout.stages.run_plan import Delete, FileAction, Make, Move, Pack, Unpack
from pigout.storage.globs import BadPattern, matches
from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.files.local import LocalFileSystem

_CHUNK_BYTES = 1 << 20
_MANIFEST = "manifest"


class Match(Struct, frozen=True):
    entry: Entry
    below: tuple[Entry, ...]
    """Each folder comes before what it holds."""


def find(files: FileSystem, pattern: str, is_glob: bool, depth: int) -> list[Match]:
    """Looks `depth` levels into each folder that matches, or all the way if that is negative.

    A name that exists is no pattern, or else `rm a[1]` would take `a1` in its place.
    """
    try:
        found = _named(files, pattern) or (matches(files, pattern) if is_glob else [])
    except BadPattern as error:
        raise RunError(f"`{pattern}` is not a valid pattern: {error}") from error
    visible = [entry for entry in found if "/.pigout-" not in entry.path or "/.pigout-" in pattern]
    return [Match(entry, tuple(_below(files, entry, depth))) for entry in visible]


def _named(files: FileSystem, path: str) -> list[Entry]:
    """A link that leads nowhere is there too, so that it can be removed."""
    if entry := files.status(path):
        return [entry]
    is_link = isinstance(files, LocalFileSystem) and os.path.islink(files.local_path(path))
    return [Entry(path, False, 0)] if is_link else []


def carry_out(actions: Sequence[FileAction], files: FileSystem, origin: FileSystem, cancellation: Cancellation) -> None:
    """A `Pack` reads from `origin`."""
    for action in actions:
        cancellation.check()
        match action:
            case Delete(path):
                files.delete(_not_root(files, path))
            case Make(path, True):
                files.make_folder(path)
            case Make(path, False):
                files.create(path).close()
            case Move():
                _move(action, files, cancellation)
            case Pack():
                _pack(action, files, origin, cancellation)
            case Unpack():
                _unpack(action, files)


def _not_root(files: FileSystem, path: str) -> str:
    is_root = not posixpath.normpath(f"/{path}").strip("/")
    if isinstance(files, LocalFileSystem):  # A link above the path may lead back to the root.
        above, name = os.path.split(files.local_path(path))
        root = os.path.realpath(files.local_path("/"))
        is_root |= f"{root}/".startswith(os.path.join(os.path.realpath(above), name, ""))
    if is_root:
        raise RunError("the root of a site cannot be removed or moved")
    return path


def _below(files: FileSystem, entry: Entry, depth: int) -> Iterator[Entry]:
    """No command sees the files of a run, nor the checksums that Hadoop hides beside local files."""
    for child in files.entries(entry.path) if entry.is_folder and depth else ():
        if not child.name.startswith(".pigout-") and not (child.name.startswith(".") and child.name.endswith(".crc")):
            yield child
            yield from _below(files, child, depth - 1)


def _move(move: Move, files: FileSystem, cancellation: Cancellation) -> None:
    files.make_folder(posixpath.dirname(move.target))
    try:
        files.rename(_not_root(files, move.source), move.target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        by_copy = Pack((move.source,), move.staging), Unpack(move.staging, (move.target,), False), Delete(move.source)
        carry_out(by_copy, files, files, cancellation)


def _pack(pack: Pack, files: FileSystem, origin: FileSystem, cancellation: Cancellation) -> None:
    def append(entry: Entry, part: BinaryIO) -> None:
        with origin.open(entry.path) as file:
            while chunk := file.read(_CHUNK_BYTES):
                cancellation.check()
                part.write(chunk)

    tops = [_entry(origin, path) for path in pack.sources]
    manifest: list[tuple[int, str, bool]] = []
    if pack.merges_with is None:
        for index, top in enumerate(tops):
            for entry in [top, *_below(origin, top, -1)]:
                if not entry.is_folder:
                    with files.create(_part(pack.folder, len(manifest))) as part:
                        append(entry, part)
                manifest.append((index, posixpath.relpath(entry.path, top.path), entry.is_folder))
    else:
        manifest.append((0, ".", False))
        with files.create(_part(pack.folder, 0)) as part:
            for entry in (each for top in tops for each in (top, *_below(origin, top, 1)) if not each.is_folder):
                append(entry, part)
                part.write(pack.merges_with)
    with files.create(posixpath.join(pack.folder, _MANIFEST)) as file:
        file.write(json.dumps(manifest).encode())


def _unpack(unpack: Unpack, files: FileSystem) -> None:
    """Nothing is put in place unless all of it can be."""
    with files.open(posixpath.join(unpack.folder, _MANIFEST)) as file:
        manifest = json.loads(file.read())
    places = [(posixpath.normpath(f"{unpack.targets[index]}/{path}"), is_folder) for index, path, is_folder in manifest]
    there = [files.status(path) for path, _ in places]
    for (path, is_folder), found in zip(places, there, strict=True):
        if found and (found.is_folder != is_folder or not (is_folder or unpack.replaces)):
            raise RunError(f"`{path}` already exists; remove it first")
    for number, ((path, is_folder), found) in enumerate(zip(places, there, strict=True)):
        files.make_folder(path if is_folder else posixpath.dirname(path))
        if not is_folder:
            if found:
                files.delete(path)
                # Hadoop keeps a local file's checksum beside it, and would find the new file corrupt.
                files.delete(posixpath.join(posixpath.dirname(path), f".{found.name}.crc"))
            files.rename(_part(unpack.folder, number), path)
    files.delete(unpack.folder)


def _entry(files: FileSystem, path: str) -> Entry:
    if (entry := files.status(path)) is None:
        raise RunError(f"`{path}` is no longer there")
    return entry


def _part(folder: str, number: int) -> str:
    return posixpath.join(folder, f"part-{number}")
