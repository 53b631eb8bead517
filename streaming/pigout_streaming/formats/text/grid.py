"""Where the rows and fields of a chunk are. Finding them is all the parsing there is; only wanted fields are copied."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.contract import BadFile

Positions: TypeAlias = "np.typing.NDArray[np.intp]"
Mask: TypeAlias = "np.typing.NDArray[np.bool_]"
Bytes: TypeAlias = "np.typing.NDArray[np.uint8]"

LINE_FEED = ord("\n")
_SCAN_BYTES = 128 << 10
"""Small enough to stay in the processor's cache."""
_RARE_BYTES = [bytes([byte]) for byte in (*range(0xF5, 0x100), 0xC0, 0xC1, *range(0x0E, 0x20), *range(9))]


@dataclass(frozen=True)
class Chunk:
    """Whole lines that each end with a line feed, and whose separator is one byte."""

    data: bytes
    separator: int
    stand_ins: dict[bytes, bytes] = field(default_factory=dict)
    """Bytes that the lines lacked, each with what it now stands for."""

    @classmethod
    def of(cls, data: bytes, separator: bytes | None, record_end: str | None = None) -> "Chunk":
        stand_ins = {}
        if record_end:
            stand_ins[spare := _spare_byte(data)] = b"\n"
            swap = bytes.maketrans(spare + b"\n", b"\n" + spare)
            data = data.replace(record_end.encode(), spare).translate(swap)
            data += b"" if data.endswith(b"\n") else b"\n"
            separator = separator and separator.replace(b"\n", spare)
        elif b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if separator and len(separator) > 1 and b"\n" not in separator:
            spare = _spare_byte(data, *stand_ins)
            data, stand_ins, separator = data.replace(separator, spare), {spare: separator, **stand_ins}, spare
        return cls(data, separator[0] if separator and len(separator) == 1 else LINE_FEED, stand_ins)

    def restored(self, values: pa.Array) -> pa.Array:
        for spare, original in self.stand_ins.items():
            if (bytes_of(values) == spare[0]).any():
                values = pc.replace_substring(values, spare, original)
        return values


def _spare_byte(data: bytes, *taken: bytes) -> bytes:
    for byte in _RARE_BYTES:
        if byte not in data and byte not in taken:
            return byte
    raise BadFile("it is not text")


@dataclass(frozen=True)
class Grid:
    """Field i lies between edges i and i + 1, and row r has the fields from rows[r] up to rows[r + 1]."""

    chunk: Chunk
    edges: Positions
    rows: Positions
    given: "Positions | None" = None
    """How many fields of each row are not null. If this is None, the empty ones are null."""
    lines: "Positions | None" = None
    """The line on which each row begins, and last the number of lines. None if each row is one line."""

    @classmethod
    def of(cls, chunk: Chunk, edges: "Positions | None" = None) -> "Grid":
        data = np.frombuffer(chunk.data, np.uint8)
        edges = edges_of(data, chunk.separator) if edges is None else edges
        return cls(chunk, edges, np.concatenate([[0], np.flatnonzero(data[edges[1:]] == LINE_FEED) + 1]))

    def __len__(self) -> int:
        return len(self.rows) - 1

    @cached_property
    def widths(self) -> Positions:
        return np.diff(self.rows)

    @cached_property
    def even_width(self) -> int:
        """That of every row, or 0 if they differ. Even rows need only strides to find a column."""
        widest = int(self.widths.max(initial=0))
        return widest if widest * len(self) == len(self.edges) - 1 else 0

    @cached_property
    def ends(self) -> Positions:
        """-1, then where each row ends."""
        return self.edges[:: self.even_width] if self.even_width else self.edges[self.rows]

    def column(self, position: int) -> pa.Array:
        if position < (width := self.even_width):
            starts, ends = self.edges[position:-1:width] + 1, self.edges[position + 1 :: width]
        else:
            at = np.minimum(self.rows[:-1] + position, self.rows[1:])
            ends = self.edges[np.minimum(at + 1, self.rows[1:])]
            starts = np.minimum(self.edges[at] + 1, ends)
        return self._cut(starts, ends, ends > starts if self.given is None else position < self.given)

    def fields(self) -> tuple[Positions, pa.Array]:
        """The fields of all the rows, and where each row's begin."""
        starts, ends = self.edges[:-1] + 1, self.edges[1:]
        if self.given is None:
            return self.rows, self._cut(starts, ends, ends > starts)
        absent = self.rows[1:][self.given < self.widths] - 1
        starts, ends = np.delete(starts, absent), np.delete(ends, absent)
        return np.concatenate([[0], np.cumsum(self.given)]), self._cut(starts, ends, ends >= starts)

    def texts(self, rows: Positions) -> pa.Array:
        """Some rows, in order, each as one value."""
        return self._cut(self.ends[rows] + 1, self.ends[rows + 1], np.ones(len(rows), bool))

    def _cut(self, starts: Positions, ends: Positions, present: Mask) -> pa.Array:
        """Views the chunk as values that alternate between a field and the gap after it, and takes the fields."""
        if not len(starts):
            return pa.array([], pa.binary())
        offsets = np.empty(2 * len(starts), np.int32)
        offsets[0::2], offsets[1::2] = starts, ends
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(self.chunk.data)]
        pieces = pa.Array.from_buffers(pa.binary(), len(offsets) - 1, buffers)
        validity = pa.py_buffer(np.packbits(present, bitorder="little"))
        evens = pa.py_buffer(np.arange(0, len(offsets), 2, dtype=np.int32))
        fields = pc.take(pieces, pa.Array.from_buffers(pa.int32(), len(starts), [validity, evens]), boundscheck=False)
        return self.chunk.restored(fields)


def edges_of(data: Bytes, separator: int) -> Positions:
    """-1, then the position of each separator and line feed."""
    found = [np.array([-1])]
    for start in range(0, len(data), _SCAN_BYTES):
        block = data[start : start + _SCAN_BYTES]
        found.append(((block == separator) | (block == LINE_FEED)).nonzero()[0] + start)
    return np.concatenate(found)


def offsets_of(values: pa.Array) -> "np.typing.NDArray[np.integer]":
    width = np.int64 if pa.types.is_large_binary(values.type) else np.int32
    return np.frombuffer(values.buffers()[1], width, len(values) + 1, values.offset * np.dtype(width).itemsize)


def bytes_of(values: pa.Array) -> Bytes:
    """The bytes of binary values, end to end."""
    if not len(values) or values.buffers()[2] is None:
        return np.empty(0, np.uint8)
    offsets = offsets_of(values)
    return np.frombuffer(values.buffers()[2], np.uint8)[offsets[0] : offsets[-1]]


def mask_of(flags: pa.Array) -> Mask:
    """Null counts as false."""
    mask: Mask = flags.fill_null(False).to_numpy(zero_copy_only=False)
    return mask


def matching(values: pa.Array, pattern: str) -> Mask:
    """Which binary values the pattern matches whole, byte by byte."""
    return mask_of(pc.match_substring_regex(values, f"(?s)^(?:{pattern})$"))
