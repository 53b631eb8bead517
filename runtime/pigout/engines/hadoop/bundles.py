"""Packs the task code and its libraries for worker nodes, and keeps them in HDFS under their content hash."""

import functools
import hashlib
import importlib.metadata
import importlib.util
import marshal
import platform
import posixpath
import re
import secrets
import shutil
import sys
import tempfile
import threading
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import IO

from pigout.cancellation import Cancellation
from pigout.errors import RunError
from pigout_streaming.files.interface import FileSystem

INTERPRETER = f"{sys.implementation.cache_tag} {platform.machine()}"
"""What the libraries are compiled for, and so what a node's Python must be."""

_PACKAGES = ("pigout_streaming", "pigout_hooks")
_LIBRARIES = ("cramjam", "duckdb", "fastavro", "hdfs", "msgspec", "numpy", "pyarrow", "pyorc", "regex", "tzdata")
_UNUSED = re.compile(r"^\.\./|(^|/)(tests|include|__pycache__)/|\.(a|cc|h|pxd|pxi|pyc|pyi|pyx)$")
_UNCHECKED_PYC = importlib.util.MAGIC_NUMBER + b"\x01" + bytes(11)
"""The header of bytecode that stays valid whatever time unpacking gives to its source (PEP 552)."""


@dataclass(frozen=True)
class Bundle:
    name: str
    digest: str
    members: dict[str, Path]


@functools.cache
def bundles() -> tuple[Bundle, Bundle]:
    """Two, so that a new release of the product does not upload its large libraries again."""
    return _bundle("code", _code()), _bundle("libraries", _libraries())


def _bundle(name: str, found: Iterator[tuple[str, Path, str | None]]) -> Bundle:
    members, digest = {}, hashlib.sha256(INTERPRETER.encode())
    for member, path, known_hash in sorted(found):
        if not _UNUSED.search(member):
            members[member] = path
            digest.update(f"{member} {known_hash or hashlib.sha256(path.read_bytes()).hexdigest()}\n".encode())
    return Bundle(name, digest.hexdigest()[:24], members)


def _code() -> Iterator[tuple[str, Path, None]]:
    for package in _PACKAGES:
        folder = Path(importlib.import_module(package).__path__[0])
        yield from ((path.relative_to(folder.parent).as_posix(), path, None) for path in folder.rglob("*.py"))


def _libraries() -> Iterator[tuple[str, Path, str | None]]:
    """The installer's record of each library has the hash of every file, so none needs reading."""
    pending, seen = list(_LIBRARIES), set()
    while pending:
        try:
            library = importlib.metadata.distribution(pending.pop())
        except importlib.metadata.PackageNotFoundError:
            continue  # A requirement for another platform.
        if library.name in seen:
            continue
        seen.add(library.name)
        if library.files is None:
            raise RunError(f"cannot pack `{library.name}`, which pip did not install; set `ready_python` for this site")
        yield from ((f.as_posix(), Path(f.locate()), f.hash.value) for f in library.files if f.hash)
        pending += [re.split(r"[^\w.-]", each)[0] for each in library.requires or () if "extra" not in each]


class BundleStore:
    def __init__(self, files: FileSystem, folder: str) -> None:
        self._files, self._folder = files, folder
        self._lock = threading.Lock()

    @property
    def paths(self) -> dict[str, str]:
        """Each bundle's path in HDFS, by its name."""
        return {each.name: posixpath.join(self._folder, f"{each.name}-{each.digest}.zip") for each in bundles()}

    def is_new(self) -> bool:
        """Whether no job with these libraries has run at this cluster."""
        return self._files.status(self.paths["libraries"]) is None

    def upload_missing(self, cancellation: Cancellation) -> None:
        with self._lock:
            for bundle in bundles():
                if self._files.status(path := self.paths[bundle.name]) is None:
                    self._upload(bundle, path, cancellation)

    def _upload(self, bundle: Bundle, path: str, cancellation: Cancellation) -> None:
        private = f"{path}.{secrets.token_hex(4)}"
        try:
            with tempfile.TemporaryFile() as archive:
                _pack(bundle, archive, cancellation)
                archive.seek(0)
                with self._files.create(private) as target:
                    shutil.copyfileobj(archive, target, 1 << 20)
            with suppress(FileExistsError):  # Another agent got there first, with the same content.
                self._files.rename(private, path)
        finally:
            self._files.delete(private)


def _pack(bundle: Bundle, file: IO[bytes], cancellation: Cancellation) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for member, path in bundle.members.items():
            cancellation.check()
            archive.write(path, member)
            # The distributed cache is read-only, so without these every task would compile every module.
            if member.endswith(".py") and (code := _bytecode(path, member)):
                folder, name = posixpath.split(member.removesuffix(".py"))
                archive.writestr(posixpath.join(folder, f"__pycache__/{name}.{sys.implementation.cache_tag}.pyc"), code)


def _bytecode(path: Path, member: str) -> bytes | None:
    try:
        return _UNCHECKED_PYC + marshal.dumps(SourceFileLoader(member, str(path)).get_code(member))
    except SyntaxError:
        return None
