"""Reads a file by large pages, for readers that jump about: each jump would be a request to a remote file."""

import io
import os
from functools import lru_cache
from typing import BinaryIO

_PAGE = 1 << 20


class PagedFile(io.RawIOBase):
    def __init__(self, file: BinaryIO, pages_kept: int) -> None:
        self._size, self._position = file.seek(0, os.SEEK_END), 0

        @lru_cache(pages_kept)
        def page(number: int) -> bytes:
            file.seek(number * _PAGE)
            return file.read(_PAGE)

        self._page = page

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def read(self, size: int | None = -1) -> bytes:
        end = self._size if size is None or size < 0 else min(self._size, self._position + size)
        pieces = []
        while self._position < end:
            number, offset = divmod(self._position, _PAGE)
            if not (piece := self._page(number)[offset : offset + end - self._position]):
                break
            pieces.append(piece)
            self._position += len(piece)
        return b"".join(pieces)
