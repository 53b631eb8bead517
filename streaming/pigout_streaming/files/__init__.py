"""A site's storage, as its agent and its tasks see it."""

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.files.local import LocalFileSystem
from pigout_streaming.files.storage import LocalFolder, Storage


def connect(storage: Storage) -> FileSystem:
    assert isinstance(storage, LocalFolder)
    return LocalFileSystem(storage.root)
