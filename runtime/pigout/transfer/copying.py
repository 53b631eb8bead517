"""Streams parts from one folder to another, or only reads them, a chunk at a time."""

import posixpath
import zlib
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Protocol

from pigout.cancellation import Cancellation
from pigout.errors import PigoutError
from pigout.ssh.failures import Unreachable
from pigout.stages.run_plan import Transfer
from pigout.transfer.messages import Handled, Part
from pigout.transfer.throttle import Throttle


class Reader(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writer(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Files(Protocol):
    """As much of a file system as a transfer needs of the other site."""

    def open(self, path: str) -> AbstractContextManager[Reader]: ...

    def create(self, path: str) -> AbstractContextManager[Writer]: ...


@dataclass(frozen=True)
class Folder:
    files: Files
    path: str


def gathering_folder(transfer: Transfer, attempt: int) -> str:
    """Where the parts stay until all are there and checked."""
    return f"{transfer.target_folder}.attempt{attempt}"


def is_lasting(error: Exception) -> bool:
    """A denied path, a full disk or an unknown host key will be the same at the next try."""
    return not isinstance(error, ConnectionError | TimeoutError | Unreachable)


@dataclass
class Copy:
    source: Folder
    target: Folder | None
    summed: bool
    link: Throttle | None = None
    """Given when the bytes cross between sites."""
    knock: bool = False
    """Whether to write an empty file first. WebHDFS buffers what it is given, which would count as sent to no one."""
    _crossed: int = 0

    def run(self, parts: Sequence[Part], cancellation: Cancellation) -> Handled:
        """Stops at the first part that fails, since the rest would each wait to fail in the same way."""
        checksums: list[int | None] = []
        try:
            if self.knock and self.target and parts:
                with self.target.files.create(posixpath.join(self.target.path, parts[0].name)):
                    pass
            for part in parts:
                checksums.append(self._copy(part, cancellation))
        except (PigoutError, OSError) as error:
            return Handled(tuple(checksums), self._crossed, str(error), is_lasting(error))
        return Handled(tuple(checksums), self._crossed)

    def _copy(self, part: Part, cancellation: Cancellation) -> int | None:
        """The checksum is the length, followed by 32 bits of CRC."""
        cancellation.check()
        pace = self.link or Throttle(None)
        length = crc = 0
        with self._opened(part) as (reader, writer):
            while chunk := reader.read(pace.chunk_bytes):
                arrival = pace.reserve(len(chunk))
                length += len(chunk)
                if self.summed:
                    crc = zlib.crc32(chunk, crc)
                if self.link:
                    self._crossed += len(chunk)
                if writer:
                    writer.write(chunk)
                pace.wait_until(arrival, cancellation)
        return length % 2**31 << 32 | crc if self.summed else None

    @contextmanager
    def _opened(self, part: Part) -> Iterator[tuple[Reader, Writer | None]]:
        source, target = self.source, self.target
        with (
            source.files.open(posixpath.join(source.path, part.name)) as reader,
            target.files.create(posixpath.join(target.path, part.name)) if target else nullcontext() as writer,
        ):
            yield reader, writer
