"""Cuts a split of a text file into chunks of whole lines, in UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

from pigout_streaming.formats.archives import unpacked
from pigout_streaming.formats.compression import codec_of
from pigout_streaming.formats.text.encodings import as_utf8, encoding_of, has_plain_line_ends, other_format
from pigout_streaming.model.text_formats import Dialect

CHUNK_BYTES = 4 << 20
_HEAD_BYTES = 16 << 10
_AS_IN_PIG = Dialect()


def line_chunks(file: BinaryIO, path: str, start: int, end: int) -> Iterator[bytes]:
    return TextFile(file, path).chunks(start, end)


class TextFile:
    """Every split of a file sees the same head, so all come to the same view of its encoding and its header."""

    def __init__(self, file: BinaryIO, path: str, dialect: Dialect = _AS_IN_PIG, has_nuls: bool = False) -> None:
        self._file = file
        self._record_end = (dialect.record_end or "").encode()
        codec = codec_of(path)
        self._rest = unpacked(file, codec, CHUNK_BYTES) if codec else iter(lambda: file.read(CHUNK_BYTES), b"")
        self._raw_head, self._head_is_all = self._read_head(codec is not None, dialect.skip + dialect.header)
        self.other_format = other_format(self._raw_head)
        has_nuls = has_nuls or b"\0" in self._record_end
        self._encoding = encoding_of(self._raw_head, dialect.encoding, has_nuls)
        self._mark = len(codecs.BOM_UTF8) if self._raw_head.startswith(codecs.BOM_UTF8) else 0
        is_plain = self._encoding == "utf-8" or (has_plain_line_ends(self._encoding) and not self._record_end)
        self._can_be_entered = is_plain and not codec

    def _read_head(self, is_packed: bool, lines: int) -> tuple[bytes, bool]:
        head = b""
        while len(head) < _HEAD_BYTES or (lines and self._line_ends(head) <= 2 * lines):
            more = next(self._rest, b"") if is_packed else self._file.read(max(_HEAD_BYTES, len(head)))
            if not more:
                return head, True
            head += more
        return head, False

    def _line_ends(self, data: bytes) -> int:
        if self._record_end:
            return data.replace(b"\0", b"").count(self._record_end.replace(b"\0", b""))
        return max(data.count(b"\n"), data.count(b"\r"))

    def first_lines(self, count: int) -> list[bytes]:
        """No more than `count`, and fewer if they are long. The lines that the dialect skips are always there."""
        text = b"".join(as_utf8([self._raw_head[self._mark :]], self._encoding))
        if not self._record_end and b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        *lines, rest = text.split(self._record_end or b"\n", count)
        return [*lines, rest] if rest and self._head_is_all and len(lines) < count else lines

    def chunks(self, start: int, end: int | None, top: int = 0) -> Iterator[bytes]:
        """The lines that begin at or after `start` and before `end`, so that each is in exactly one split of a file.

        The first split has all of the `top` first lines. It has every line if there is no `end`, and of compressed
        and UTF-16 files, which cannot be entered in the middle.
        """
        if end is None or not self._can_be_entered:
            if start == 0:
                blocks = chain([self._raw_head[self._mark :]], self._rest)
                yield from self._whole_lines(as_utf8(blocks, self._encoding))
            return
        least = self._mark + 1
        if top:
            *lines, rest = self._raw_head.split(self._record_end or b"\n", top)
            least = len(self._raw_head) - (len(rest) if len(lines) == top else 0)
        start, end = max(start, least) if start else 0, max(end, least)
        if start >= end:
            return
        if start == 0 and self._head_is_all and end >= len(self._raw_head):
            blocks_of_split: Iterator[bytes] = iter([self._raw_head[self._mark :]])
        else:
            blocks_of_split = self._records(start, end) if self._record_end else self._lines(start, end)
        yield from self._whole_lines(as_utf8(blocks_of_split, self._encoding))

    def is_at_end(self) -> bool:
        """Whether the chunks that were read were the file's last."""
        return not self._can_be_entered or not self._file.read(1)

    def _lines(self, start: int, end: int) -> Iterator[bytes]:
        """From just after the first line feed at or after the byte before `start`, to the like place for `end`."""
        file = self._file
        file.seek(start - 1 if start else self._mark)
        while start and (piece := file.readline(CHUNK_BYTES)) and not piece.endswith(b"\n"):
            pass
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

    def _records(self, start: int, end: int) -> Iterator[bytes]:
        """As `_lines`, for records with an end of their own."""
        first, last = self._next_record(start) if start else self._mark, self._next_record(end)
        self._file.seek(first)
        while first < last and (block := self._file.read(min(CHUNK_BYTES, last - first))):
            first += len(block)
            yield block

    def _next_record(self, offset: int) -> int:
        """Where the first record at or after an offset begins, or else where the file ends."""
        self._file.seek(position := max(0, offset - len(self._record_end)))
        seen = b""
        while block := self._file.read(_HEAD_BYTES):
            seen, position = seen[-len(self._record_end) :] + block, position + len(block)
            if (found := seen.find(self._record_end)) >= 0:
                return position - len(seen) + found + len(self._record_end)
        return position

    def _whole_lines(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        if self._record_end:
            return _whole_records(blocks, self._record_end)
        chunks = _whole_lines(blocks)
        return map(_without_marks, chunks) if self._mark or self._encoding in ("utf-16", "utf-32") else chunks


def _without_marks(lines: bytes) -> bytes:
    """Files that were joined end to end each brought their byte-order mark."""
    if codecs.BOM_UTF8 not in lines:
        return lines
    return re.sub(rb"(?m)^(\xef\xbb\xbf)+", b"", re.sub(rb"\r\n?", b"\n", lines))


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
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


def _whole_records(blocks: Iterable[bytes], end: bytes) -> Iterator[bytes]:
    """The last one is left with no end, which could overlap its text."""
    pending = b""
    for block in blocks:
        # A search from the right could find an end that overlaps the true one, as in three line feeds for two.
        *records, rest = (text := pending + block).split(end)
        if records:
            yield text[: len(text) - len(rest)]
        pending = rest
    if pending:
        yield pending
