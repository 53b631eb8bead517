"""Reads a file by ranges that grow for as long as the reading is sequential."""

import errno
import io
import os
from collections.abc import Callable
from typing import TYPE_CHECKING
from urllib.parse import SplitResult

import urllib3
from requests import Response

from pigout_streaming.files.webhdfs.datanodes import Attempts, Datanodes
from pigout_streaming.files.webhdfs.failures import NoAnswer, about, no_answer

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_LEAST_RANGE = 256 << 10
_MOST_RANGE = 128 << 20
"""A usual block. Each range is asked of a datanode that holds its first byte."""
_GROWTH = 8
_PIECE = 1 << 20
"""Small enough to be still in the processor's cache when it is copied."""


class RangeReader(io.RawIOBase):
    """A range is streamed, so one that is left unfinished wastes no more than the sockets' buffers hold."""

    def __init__(self, datanodes: Datanodes, path: str, size: int, check_same_file: Callable[[], None]) -> None:
        self._datanodes = datanodes
        self._path = path
        self._size = size
        self._check_same_file = check_same_file
        self._position = self._run_start = self._range_end = 0
        self._avoided: set[str] = set()
        self._range: tuple[SplitResult, Response] | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise about(errno.EINVAL, self._path)
        # Reading through a small gap is quicker than a new request.
        while self._range and 0 < position - self._position <= _PIECE and position < self._range_end:
            self._next(position - self._position)
        if position != self._position:
            self._end_range()
            self._position = self._run_start = position
        return position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer).cast("B")
        piece = self._next(len(view))
        view[: len(piece)] = piece
        return len(piece)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._next(self._size), b""))

    def close(self) -> None:
        self._end_range()
        super().close()

    def _next(self, wanted: int) -> bytes:
        """Empty only at the size that the file had when it was opened."""
        if self._position >= self._size or not wanted:
            return b""
        attempts = Attempts(self._avoided)
        while True:
            location, response = self._range or self._start_range(wanted, attempts)
            try:
                piece: bytes = response.raw.read(min(wanted, _PIECE, self._range_end - self._position))
            except (OSError, urllib3.exceptions.HTTPError) as error:
                failure = no_answer(error)
            else:
                if piece:
                    self._position += len(piece)
                    if self._position == self._range_end:
                        self._end_range()
                    return piece
                failure = NoAnswer("sends less than the file holds")
            self._end_range()
            self._datanodes.read_failed(location, self._path, self._position, failure, attempts)

    def _start_range(self, wanted: int, attempts: Attempts) -> tuple[SplitResult, Response]:
        length = max(wanted, _LEAST_RANGE, _GROWTH * (self._position - self._run_start))
        length = min(length, _MOST_RANGE, self._size - self._position)
        self._range = self._datanodes.read(self._path, self._position, length, attempts)
        self._range_end = self._position + length
        try:
            # Ranges are asked for by path, so they would splice two files if one replaced the other.
            self._check_same_file()
        except OSError:
            self._end_range()
            raise
        return self._range

    def _end_range(self) -> None:
        if self._range:
            self._range[1].close()
            self._range = None
