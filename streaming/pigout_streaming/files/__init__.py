"""A site's storage, as its agent and its tasks see it."""

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.files.local import LocalFileSystem
from pigout_streaming.files.storage import LocalFolder, Storage, WebHdfs


def connect(storage: Storage) -> FileSystem:
    """Does no I/O. Threads may share the result."""
    match storage:
        case LocalFolder(root):
            return LocalFileSystem(root)
        case WebHdfs():
            # The HTTP libraries are slow to load, and an embedded site has no use for them.
            from pigout_streaming.files.webhdfs import WebHdfsFileSystem

            return WebHdfsFileSystem(storage)
