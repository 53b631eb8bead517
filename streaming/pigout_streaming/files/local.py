"""An embedded site's storage: a folder on this machine."""

import errno
import os
import posixpath
import shutil
import stat
import tempfile
from typing import BinaryIO

from pigout_streaming.files.interface import Block, Entry

_AS_PRIVATE = {0xDC00 + byte: 0x10FF00 + byte for byte in range(0x80, 0x100)}
"""A name's bytes that are not UTF-8 travel as private-use characters, since JSON cannot hold Python's surrogates."""
_AS_SURROGATE = {private: surrogate for surrogate, private in _AS_PRIVATE.items()}


def _shown(name: str) -> str:
    """Names are UTF-8, whatever the locale."""
    return name if name.isascii() else os.fsencode(name).decode(errors="surrogateescape").translate(_AS_PRIVATE)


def _on_disk(path: str) -> str:
    return path if path.isascii() else os.fsdecode(path.translate(_AS_SURROGATE).encode(errors="surrogateescape"))


class LocalFileSystem:
    def __init__(self, root: str) -> None:
        self._root = root

    def local_path(self, path: str) -> str:
        # Normalising an absolute path drops any `..` that would climb above the root.
        return os.path.join(self._root, _on_disk(posixpath.normpath(f"/{path}").lstrip("/")))

    def status(self, path: str) -> Entry | None:
        try:
            found = os.stat(self.local_path(path))
        except (FileNotFoundError, NotADirectoryError):
            return None
        return Entry(path, stat.S_ISDIR(found.st_mode), found.st_size)

    def entries(self, folder: str) -> list[Entry]:
        paths = (posixpath.join(folder, name) for name in sorted(map(_shown, os.listdir(self.local_path(folder)))))
        # A dangling link is listed, so that reading it fails rather than losing its rows without a word.
        return [self.status(path) or Entry(path, False, 1) for path in paths]

    def blocks(self, path: str) -> list[Block]:
        return []

    def open(self, path: str) -> BinaryIO:
        return open(self.local_path(path), "rb")

    def create(self, path: str) -> BinaryIO:
        self.make_folder(posixpath.dirname(path))
        return open(self.local_path(path), "wb")

    def make_folder(self, path: str) -> None:
        os.makedirs(self.local_path(path), exist_ok=True)

    def check_writable(self, folder: str) -> None:
        local = self.local_path(folder)
        try:
            tempfile.TemporaryFile(dir=local, prefix=".pigout-").close()
        except OSError as error:
            raise OSError(error.errno, error.strerror, local) from None

    def rename(self, source: str, target: str) -> None:
        if os.path.lexists(self.local_path(target)):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), target)
        try:
            os.rename(self.local_path(source), self.local_path(target))
        except OSError as error:
            if error.errno == errno.ENOTEMPTY:
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), target) from error
            raise

    def delete(self, path: str) -> None:
        local = self.local_path(path)
        if os.path.isdir(local) and not os.path.islink(local):
            shutil.rmtree(local)
        elif os.path.lexists(local):
            os.unlink(local)
