"""A site's storage, as its agent and its tasks see it."""

from typing import TypeAlias

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.files.local import LocalFileSystem, LocalFolder

Storage: TypeAlias = LocalFolder


def connect(storage: Storage) -> FileSystem:
    return LocalFileSystem(storage.root)
