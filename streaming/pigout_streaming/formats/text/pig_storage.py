"""PigStorage: lines of separated fields. Nothing is quoted, and an empty field is null."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

Positions: TypeAlias = "np.typing.NDArray[np.intp]"

_SCAN_BYTES = 128 << 10
"""Small enough to stay in the processor's cache."""
_EMPTY = pa.scalar(b"", pa.large_binary())
_LINE_FEED = pa.scalar(b"\n", pa.large_binary())


def parse(chunk: bytes, separator: str, fields: Sequence[int] | None) -> list[pa.Array]:
    """Whole lines as a binary column for each of `fields`, or with None as one column of lists.

    With no quoting, finding the separators is all the parsing there is, and only the wanted fields are copied.
    That takes ragged rows in its stride, and is several times faster on wide ones than Arrow's CSV reader.
    """
    if b"\r" in chunk:
        chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = np.frombuffer(chunk, np.uint8)
    edges = _edges(data, ord(separator))
    # Field i of the chunk lies between edges i and i + 1, and row r has the fields from rows[r] up to rows[r + 1].
    rows = np.concatenate([[0], np.flatnonzero(data[edges[1:]] == ord("\n")) + 1])
    if fields is None:
        return [pa.ListArray.from_arrays(rows.astype(np.int32), _cut(chunk, edges[:-1] + 1, edges[1:]))]
    columns = []
    for field in fields:
        at = np.minimum(rows[:-1] + field, rows[1:])
        ends = edges[np.minimum(at + 1, rows[1:])]
        columns.append(_cut(chunk, np.minimum(edges[at] + 1, ends), ends))
    return columns


def _edges(data: "np.typing.NDArray[np.uint8]", separator: int) -> Positions:
    """-1, then the position of each separator and line feed."""
    found = [np.array([-1])]
    for start in range(0, len(data), _SCAN_BYTES):
        block = data[start : start + _SCAN_BYTES]
        found.append(((block == separator) | (block == ord("\n"))).nonzero()[0] + start)
    return np.concatenate(found)


def _cut(chunk: bytes, starts: Positions, ends: Positions) -> pa.Array:
    """Views the chunk as values that alternate between a field and the gap after it, and takes the fields."""
    offsets = np.empty(2 * len(starts), np.int32)
    offsets[0::2], offsets[1::2] = starts, ends
    pieces = pa.Array.from_buffers(pa.binary(), len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(chunk)])
    present = pa.py_buffer(np.packbits(ends > starts, bitorder="little"))
    evens = pa.py_buffer(np.arange(0, len(offsets), 2, dtype=np.int32))
    return pc.take(pieces, pa.Array.from_buffers(pa.int32(), len(starts), [present, evens]), boundscheck=False)


def render(table: pa.Table, separator: str) -> Iterator[pa.Buffer]:
    """The lines for binary columns, or for one column of lists of them."""
    between = pa.scalar(separator.encode(), pa.large_binary())
    for batch in table.to_batches():
        if not batch.num_rows:
            continue
        if pa.types.is_list(batch.column(0).type) or pa.types.is_large_list(batch.column(0).type):
            rows = batch.column(0)
            values = rows.values.cast(pa.large_binary()).fill_null(_EMPTY)
            fields = [pc.binary_join(type(rows).from_arrays(rows.offsets, values), between)]
            fields = [pc.if_else(rows.is_valid(), fields[0], _EMPTY)]
        else:
            fields = [column.cast(pa.large_binary()) for column in batch.columns]
        fields[-1] = pc.binary_join_element_wise(fields[-1], _EMPTY, _LINE_FEED, null_handling="replace")
        lines = pc.binary_join_element_wise(*fields, between, null_handling="replace") if fields[1:] else fields[0]
        yield lines.buffers()[2][: lines.total_values_length]
