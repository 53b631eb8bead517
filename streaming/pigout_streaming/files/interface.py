from typing import BinaryIO, Protocol

from msgspec import Struct


class Entry(Struct, frozen=True):
    path: str
    is_folder: bool
    size: int

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class Block(Struct, frozen=True):
    offset: int
    length: int
    hosts: tuple[str, ...]
    """The machines that hold a copy, by the names that they give themselves."""


class FileSystem(Protocol):
    """Paths are absolute within one site. A failure is an OSError."""

    def status(self, path: str) -> Entry | None:
        """None if there is nothing at the path."""
        ...

    def entries(self, folder: str) -> list[Entry]:
        """What the folder holds, in name order."""
        ...

    def blocks(self, path: str) -> list[Block]:
        """Where a file's bytes are, in order. Empty if the storage is not spread over machines."""
        ...

    def open(self, path: str) -> BinaryIO:
        """A stream that can seek."""
        ...

    def create(self, path: str) -> BinaryIO:
        """Makes or replaces a file, and the folders above it. A failure may show only at a write, or at the close."""
        ...

    def make_folder(self, path: str) -> None: ...

    def check_writable(self, folder: str) -> None:
        """Raises if nothing could be created in this existing folder. Leaves nothing behind."""
        ...

    def rename(self, source: str, target: str) -> None:
        """Moves in one step. Raises FileExistsError, and moves nothing, if the target is there."""
        ...

    def delete(self, path: str) -> None:
        """Removes a file or a whole folder, if it is there."""
        ...
