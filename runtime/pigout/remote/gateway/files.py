"""A site's storage, reached through the agent on its gateway."""

import contextlib
import errno
import io
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import msgspec

from pigout.errors import RunError
from pigout.remote.gateway.channel import AgentChannel, Pending
from pigout.remote.gateway.frames import Close, OnPaths, Open, Read, Write
from pigout_streaming.files.interface import Block, Entry

_CHUNK_BYTES = 256 << 10
"""Small enough that a `Cancel` does not wait long behind one."""
_MOST_IN_FLIGHT = 16


class GatewayFileSystem:
    def __init__(self, channel: Callable[[], AgentChannel]) -> None:
        self._channel = channel

    def status(self, path: str) -> Entry | None:
        entry: Entry | None = self._ask(OnPaths("status", (path,)), Entry | None)
        return entry

    def entries(self, folder: str) -> list[Entry]:
        return list(self._ask(OnPaths("entries", (folder,)), list[Entry]))

    def blocks(self, path: str) -> list[Block]:
        return list(self._ask(OnPaths("blocks", (path,)), list[Block]))

    def open(self, path: str) -> BinaryIO:
        with _as_os_error():
            opening = (channel := self._channel()).call(Open(path, create=False))
            size = msgspec.msgpack.decode(opening.result(), type=int)
        return _BufferedReader(_Reader(channel, opening.number, size))

    def create(self, path: str) -> BinaryIO:
        with _as_os_error():
            (opening := (channel := self._channel()).call(Open(path, create=True))).result()
        return _BufferedWriter(_Writer(channel, opening.number), _CHUNK_BYTES)

    def make_folder(self, path: str) -> None:
        self._ask(OnPaths("make_folder", (path,)))

    def check_writable(self, folder: str) -> None:
        self._ask(OnPaths("check_writable", (folder,)))

    def rename(self, source: str, target: str) -> None:
        self._ask(OnPaths("rename", (source, target)))

    def delete(self, path: str) -> None:
        self._ask(OnPaths("delete", (path,)))

    def _ask(self, action: OnPaths, shape: Any = None) -> Any:
        with _as_os_error():
            return msgspec.msgpack.decode(self._channel().call(action).result(), type=shape)


class _BufferedReader(io.BufferedReader):
    def __del__(self) -> None:
        """Leaves the closing to its `_RemoteFile`."""


class _BufferedWriter(io.BufferedWriter):
    def __del__(self) -> None:
        """Leaves the closing to its `_RemoteFile`."""


class _RemoteFile(io.RawIOBase):
    def __init__(self, channel: AgentChannel, file: int) -> None:
        self._channel, self._file = channel, file

    def __del__(self) -> None:
        # The collector may run on the channel's own thread, or under its lock, where a call would never end.
        if not self.closed:
            self._channel.dropped_files.put(self._file)


class _Reader(_RemoteFile):
    """Asks further and further ahead for as long as it is read in order."""

    def __init__(self, channel: AgentChannel, file: int, size: int) -> None:
        super().__init__(channel, file)
        self._size = size
        self._ahead: deque[Pending] = deque()
        self._restart(0)

    def _restart(self, position: int) -> None:
        self._position = self._asked_to = position
        self._chunk, self._window = memoryview(b""), 1
        self._ahead.clear()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}[whence]
        if position < 0:
            raise OSError(errno.EINVAL, "cannot seek to before the start of a file")
        if 0 <= position - self._position <= len(self._chunk):
            self._chunk, self._position = self._chunk[position - self._position :], position
        else:
            self._restart(position)
        return position

    def readinto(self, buffer: Any) -> int:
        if not self._chunk and self._position < self._size:
            self._fetch()
        count = min(len(buffer), len(self._chunk))
        buffer[:count], self._chunk = self._chunk[:count], self._chunk[count:]
        self._position += count
        return count

    def _fetch(self) -> None:
        while len(self._ahead) < self._window and self._asked_to < self._size:
            length = min(_CHUNK_BYTES, self._size - self._asked_to)
            self._ahead.append(self._channel.call(Read(self._file, self._asked_to, length)))
            self._asked_to += length
        self._window = min(2 * self._window, _MOST_IN_FLIGHT)
        try:
            with _as_os_error():
                self._chunk = memoryview(self._ahead.popleft().result())
            if len(self._chunk) < min(_CHUNK_BYTES, self._size - self._position):
                raise OSError(errno.EIO, "a file was cut short while it was being read")
        except OSError:
            self._restart(self._position)
            raise

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._channel.call(Close(self._file))


class _Writer(_RemoteFile):
    def __init__(self, channel: AgentChannel, file: int) -> None:
        super().__init__(channel, file)
        self._unconfirmed: deque[Pending] = deque()
        self._position = 0

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def write(self, data: Any) -> int:
        self._confirm(leaving=_MOST_IN_FLIGHT - 1)
        chunk = bytes(memoryview(data)[:_CHUNK_BYTES])
        self._unconfirmed.append(self._channel.call(Write(self._file, chunk)))
        self._position += len(chunk)
        return len(chunk)

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._unconfirmed.append(self._channel.call(Close(self._file)))
            self._confirm(leaving=0)

    def _confirm(self, leaving: int) -> None:
        with _as_os_error():
            while len(self._unconfirmed) > leaving:
                self._unconfirmed.popleft().result()


@contextlib.contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except RunError as error:
        raise ConnectionError(str(error)) from error
