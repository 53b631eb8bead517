"""PigStorage: lines of separated fields. Nothing is quoted, and an empty field is null."""

import codecs
from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

_EMPTY = pa.scalar(b"", pa.large_binary())
_LINE_FEED = pa.scalar(b"\n", pa.large_binary())


def parse(chunk: bytes, separator: str, fields: Sequence[int] | None) -> list[pa.Array | pa.ChunkedArray]:
    """Whole lines as a binary column for each of `fields`, or with None as one column of lists."""
    if fields is None:
        rows = _split(chunk, separator)
        return [pa.ListArray.from_arrays(rows.offsets, _empty_as_null(rows.values))]
    # Arrow's reader would drop a byte-order mark, which in the middle of a file is data.
    if not chunk.startswith(codecs.BOM_UTF8):
        try:
            return _parse_even_rows(chunk, separator, fields)
        except pa.ArrowInvalid:
            pass
    rows = _split(chunk, separator)
    starts, ends = rows.offsets[:-1], rows.offsets[1:]
    positions = (pc.add(starts, field) for field in fields)
    return [_empty_as_null(rows.values.take(pc.if_else(pc.less(at, ends), at, None))) for at in positions]


def _parse_even_rows(chunk: bytes, separator: str, fields: Sequence[int]) -> list[pa.ChunkedArray]:
    """The fast way, which raises ArrowInvalid unless every row is as wide as the first."""
    names = [f"f{field}" for field in fields]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(chunk),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=len(chunk) + 1, autogenerate_column_names=True),
        pyarrow.csv.ParseOptions(delimiter=separator, quote_char=False, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.binary()),
            include_columns=names,
            include_missing_columns=True,
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    return list(table.columns)


def _split(chunk: bytes, separator: str) -> pa.ListArray:
    if b"\r" in chunk:
        chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = pc.split_pattern(pa.array([chunk], pa.binary()), b"\n").values[:-1]
    return pc.split_pattern(lines, separator.encode())


def _empty_as_null(values: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(pc.binary_length(values), 0), None, values)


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
