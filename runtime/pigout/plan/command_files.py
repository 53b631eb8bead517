"""The files that a STREAM command finds in its working folder, at every site."""

import os
import posixpath
import re
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from pigout.errors import UsageError
from pigout.latin import syntax
from pigout.plan.environment import Environment
from pigout.source import SourceError, Span
from pigout_streaming.model.user_code import ShippedFile

_EVERY_NODE_HAS = ("/bin/", "/sbin/", "/usr/bin/", "/usr/sbin/", "/usr/local/bin/", "/usr/local/sbin/")
_MOST_BYTES = 32 << 20
"""They travel in the message that describes a stage."""


def command_files(
    command: syntax.DefineCommand, words: Sequence[str], own: Collection[str], environment: Environment
) -> tuple[ShippedFile, ...]:
    """`own` are the names of its INPUT and OUTPUT files."""
    files: dict[str, ShippedFile] = {}
    named = [(_local(Path(each.value).name, Path(each.value), each.span), each.span) for each in command.ship or ()]
    for file, span in [*named, *((_cached(each, environment), each.span) for each in command.cache)]:
        if files.setdefault(file.path, file).content != file.content:
            raise SourceError(f"two different files would be shipped as `{file.path}`; rename one", span)
    if command.ship != ():  # `SHIP()` says to ship nothing.
        for name, path in _mentioned(words):
            if name not in files and name not in own:
                files[name] = _local(name, path, command.command.span)
    program = posixpath.normpath(_unquoted(words[0]))
    return tuple(ShippedFile(name, file.content, file.executable or name == program) for name, file in files.items())


def inner_path(name: str, span: Span) -> str:
    if not _is_inside(path := posixpath.normpath(name)):
        fix = "each task runs the command in a folder of its own"
        raise SourceError(f"`{name}` must be a relative file name without `..`: {fix}", span)
    return path


def _is_inside(path: str) -> bool:
    return path.partition("/")[0] not in ("", ".", "..") and "\0" not in path


def _unquoted(word: str) -> str:
    return re.sub("['\"]", "", word)


def _mentioned(words: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """Files of the current folder that the command names, as it would find them in Pig's local mode.

    Like Pig, it also takes a script that is on this machine's PATH, but where other machines may not have it.
    """
    for before, word in zip(["", *words], words, strict=False):
        name = posixpath.normpath(re.sub(r"^(<|--?[\w-]+=)", "", _unquoted(word)))
        is_file = _is_inside(name) and os.path.isfile(name) and os.access(name, os.R_OK)
        # A word may name a large input by chance, which is no reason to refuse the script.
        if is_file and not before.endswith(">") and os.path.getsize(name) <= _MOST_BYTES:
            yield name, Path(name)
    program = _unquoted(words[0])
    if "/" not in program and (found := shutil.which(program)) and not found.startswith(_EVERY_NODE_HAS):
        with suppress(OSError), open(found, "rb") as file:
            if file.read(2) == b"#!":
                yield program, Path(found)


def _local(name: str, path: Path, span: Span) -> ShippedFile:
    if not os.path.isfile(path):
        why = "it is a folder; name its files" if os.path.isdir(path) else f"there is no such file, from `{Path.cwd()}`"
        raise SourceError(f"cannot ship `{path}`: {why}", span)
    try:
        _check_size(str(path), path.stat().st_size, span)
        return ShippedFile(name, path.read_bytes(), os.access(path, os.X_OK))
    except OSError as error:
        raise SourceError(f"cannot ship `{path}`: {error.strerror}", span) from None


def _cached(written: syntax.Text, environment: Environment) -> ShippedFile:
    path, _, link = written.value.partition("#")
    name = inner_path(link or posixpath.basename(path), written.span)
    try:
        content = environment.read(environment.locate(path))
    except UsageError as error:
        raise SourceError(f"cannot cache `{path}`: {error}", written.span) from None
    _check_size(path, len(content), written.span)
    return ShippedFile(name, content, executable=True)


def _check_size(path: str, size: int, span: Span) -> None:
    if size > _MOST_BYTES:
        fix = "put it on every node, and give the command its absolute path"
        raise SourceError(f"`{path}` is over the {_MOST_BYTES >> 20} MiB that can go with a command; {fix}", span)
