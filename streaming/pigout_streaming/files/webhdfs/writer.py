"""Writes a file in one request, whose body is sent as it is made."""

import io
import threading
from collections import deque
from collections.abc import Iterator
from types import TracebackType
from typing import TYPE_CHECKING

from pigout_streaming.files.webhdfs.datanodes import WRITE_SECONDS, Datanodes

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_PIECE = 1 << 20
_PIECES_WAITING = 4
_STALL_SECONDS = 3 * WRITE_SECONDS
"""Longer than the request's own limits, which give the better message."""
_ABANDON_SECONDS = 5


class StreamWriter(io.BufferedIOBase):
    """A file smaller than one piece is sent at the close, with no thread, and can be sent again if that fails."""

    def __init__(self, datanodes: Datanodes, path: str) -> None:
        self._datanodes = datanodes
        self._path = path
        self._pending = bytearray()
        self._size = 0
        self._upload: _Upload | None = None

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._size

    def write(self, buffer: "ReadableBuffer") -> int:
        if self.closed:
            raise ValueError("write to closed file")
        whole = memoryview(buffer)
        rest = whole.cast("B") if whole.nbytes else memoryview(b"")
        while rest:
            room = _PIECE - len(self._pending)
            self._pending += rest[:room]
            rest = rest[room:]
            if len(self._pending) == _PIECE:
                self._upload = self._upload or _Upload(self._datanodes, self._path)
                piece, self._pending = self._pending, bytearray()
                self._upload.add(piece)
        self._size += whole.nbytes
        return whole.nbytes

    def close(self) -> None:
        if self.closed:
            return
        try:
            if self._upload:
                self._upload.add(self._pending)
                self._upload.finish()
            else:
                self._datanodes.write(self._path, bytes(self._pending), lambda: True)
        finally:
            self._abandon(0)

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if kind is None:
            self.close()
        else:
            # The wait lets the datanode close the file before the caller deletes it or writes it again.
            self._abandon(_ABANDON_SECONDS)

    def __del__(self) -> None:
        self._abandon(0)

    def _abandon(self, seconds: float) -> None:
        super().close()
        if self._upload:
            self._upload.abandon(seconds)


class _Upload:
    """Requests pulls a body from an iterator, so a thread stands between it and a caller who pushes.

    The thread has no reference to the writer, which can therefore be collected, and end it.
    """

    def __init__(self, datanodes: Datanodes, path: str) -> None:
        self._path = path
        self._pieces: deque[bytearray] = deque()
        self._changed = threading.Condition()
        self._untouched = True
        self._ended = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=(datanodes,), name="webhdfs-write", daemon=True)
        self._thread.start()

    def add(self, piece: bytearray) -> None:
        with self._changed:
            if not self._changed.wait_for(lambda: self._failure or len(self._pieces) < _PIECES_WAITING, _STALL_SECONDS):
                self._failure = self._stalled()
            if self._failure:
                raise self._failure
            self._pieces.append(piece)
            self._changed.notify_all()

    def finish(self) -> None:
        self._end()
        self._thread.join(_STALL_SECONDS)
        if self._thread.is_alive():
            raise self._stalled()
        if self._failure:
            raise self._failure

    def abandon(self, seconds: float) -> None:
        with self._changed:
            self._pieces.clear()
            self._end()
        if seconds:
            self._thread.join(seconds)

    def _end(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def _stalled(self) -> OSError:
        return TimeoutError(f"HDFS has stopped taking the bytes of `{self._path}`; see `hdfs dfsadmin -report`")

    def _run(self, datanodes: Datanodes) -> None:
        try:
            datanodes.write(self._path, self._body(), lambda: self._untouched)
        except Exception as failure:
            with self._changed:
                self._failure = failure
                self._changed.notify_all()

    def _body(self) -> Iterator[bytes]:
        self._untouched = False
        while True:
            with self._changed:
                # The caller may take any time to make the next piece; closing or dropping the writer ends the wait.
                self._changed.wait_for(lambda: self._pieces or self._ended)
                if not self._pieces:
                    return
                piece = self._pieces.popleft()
                self._changed.notify_all()
            yield bytes(piece)
