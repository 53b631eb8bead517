"""Cuts a split of a text file into chunks of whole lines."""

import codecs
import io
from collections.abc import Callable, Iterator
from typing import BinaryIO

import pyarrow as pa

from pigout_streaming.formats.compression import codec_of

CHUNK_BYTES = 4 << 20


def line_chunks(file: BinaryIO, path: str, start: int, end: int) -> Iterator[bytes]:
    """The lines that begin at or after `start` and before `end`, so that each is in exactly one split of a file.

    Compressed and UTF-16 files cannot be entered in the middle: their first split gives all the lines.
    """
    if codec := codec_of(path):
        if start > 0:
            return
        file = io.BufferedReader(pa.CompressedInputStream(pa.PythonFile(file, "r"), codec))
    head = file.read(3)
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        if start == 0:
            yield from _whole_lines(_as_utf8(head, file))
    elif codec:
        yield from _whole_lines(_blocks(head.removeprefix(codecs.BOM_UTF8), file.read))
    else:
        if start == 0:
            file.seek(len(head) if head == codecs.BOM_UTF8 else 0)
            end = max(end, file.tell() + 1)
        else:
            # The first split owns the first line, even when a byte-order mark puts its start in a later one.
            file.seek(start - 1)
            _skip_line(file)
        yield from _whole_lines(_range(file, end))


def _blocks(head: bytes, read: Callable[[int], bytes]) -> Iterator[bytes]:
    yield head
    yield from iter(lambda: read(CHUNK_BYTES), b"")


def _as_utf8(head: bytes, file: BinaryIO) -> Iterator[bytes]:
    return (text.encode() for text in codecs.iterdecode(_blocks(head, file.read), "utf-16"))


def _skip_line(file: BinaryIO) -> None:
    while (piece := file.readline(CHUNK_BYTES)) and not piece.endswith(b"\n"):
        pass


def _range(file: BinaryIO, end: int) -> Iterator[bytes]:
    """From the file's position to the first line feed at or after the byte before `end`."""
    position, block = file.tell(), b"\n"
    while position < end or not block.endswith(b"\n"):
        if position < end:
            # Ending each block at a line feed spares `_whole_lines` a copy of it.
            block = file.read(min(CHUNK_BYTES, end - position))
            if block and not block.endswith(b"\n"):
                block += file.readline(CHUNK_BYTES)
        else:
            block = file.readline(CHUNK_BYTES)
        if not block:
            return
        position += len(block)
        yield block


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """As in Hadoop, a line ends with LF, CRLF or CR. The last one may have no end."""
    pending: list[bytes] = []
    for block in blocks:
        # A CR at the very end may be half of a CRLF.
        cut = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        if cut:
            yield b"".join([*pending, block[:cut]])
            pending = []
        if cut < len(block):
            pending.append(block[cut:])
    if pending:
        yield b"".join([*pending, b"\n"])
