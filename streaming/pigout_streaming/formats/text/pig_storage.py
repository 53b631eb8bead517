"""PigStorage: lines of separated fields. Nothing is quoted, and an empty field is null."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.text.grid import Chunk, Grid

EMPTY = pa.scalar(b"", pa.large_binary())


def parse(chunk: bytes, separator: str, fields: Sequence[int] | None) -> list[pa.Array]:
    """Whole lines as a binary column for each of `fields`, or with None as one column of lists.

    This takes ragged rows in its stride, and is several times faster on wide ones than Arrow's CSV reader.
    """
    grid = Grid.of(Chunk.of(chunk, separator.encode()))
    if fields is None:
        offsets, values = grid.fields()
        return [pa.ListArray.from_arrays(offsets.astype(np.int32), values)]
    return [grid.column(field) for field in fields]


def render(table: pa.Table, separator: str) -> Iterator[pa.Buffer]:
    """The lines for binary columns, or for one column of lists of them."""
    for batch in table.to_batches():
        if batch.num_rows:
            yield buffer_of(lines_of(batch.columns, separator.encode()))


def lines_of(columns: Sequence[pa.Array], separator: bytes, end: bytes = b"\n") -> pa.Array:
    between = literal(separator)
    if is_open(columns):
        rows = columns[0]
        values = rows.values.cast(pa.large_binary()).fill_null(EMPTY)
        fields = [pc.binary_join(type(rows).from_arrays(rows.offsets, values), between)]
        fields = [pc.if_else(rows.is_valid(), fields[0], EMPTY)]
    else:
        fields = [column.cast(pa.large_binary()) for column in columns]
    fields[-1] = pc.binary_join_element_wise(fields[-1], EMPTY, literal(end), null_handling="replace")
    return pc.binary_join_element_wise(*fields, between, null_handling="replace") if fields[1:] else fields[0]


def is_open(columns: Sequence[pa.Array]) -> bool:
    """Whether these are the rows of a relation with no schema."""
    return bool(pa.types.is_list(columns[0].type) or pa.types.is_large_list(columns[0].type))


def literal(text: bytes) -> pa.Scalar:
    return pa.scalar(text, pa.large_binary())


def joined(*pieces: pa.Array | bytes) -> pa.Array:
    """Null where any piece is."""
    return pc.binary_join_element_wise(*(literal(each) if isinstance(each, bytes) else each for each in pieces), EMPTY)


def buffer_of(lines: pa.Array) -> pa.Buffer:
    """For values that were just computed, which begin where their buffer does."""
    return lines.buffers()[2][: lines.total_values_length]
