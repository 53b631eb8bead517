"""CSVExcelStorage's lines, from values whose scalars are already text."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.text.grid import bytes_of, mask_of
from pigout_streaming.formats.text.maps import map_texts
from pigout_streaming.formats.text.pig_storage import is_open, joined, lines_of, literal
from pigout_streaming.model.text_formats import Csv

_BROKEN = "a value with a line break was stored as it is, so it will not read back; use 'YES_MULTILINE'"


def csv_lines(columns: Sequence[pa.Array], csv: Csv, separator: bytes, warn: Callable[[str, int], None]) -> pa.Array:
    if is_open(columns):
        rows = columns[0]
        lengths = pc.list_value_length(rows).fill_null(0).to_numpy()
        ends = np.cumsum(lengths)
        values = _fields(rows.flatten(), csv, separator, warn)
        fields = [pa.LargeListArray.from_arrays(np.concatenate([[0], ends]), values)]
        has_last = pa.array(np.concatenate([[False], mask_of(values.is_valid())])[ends] & (lengths > 0))
    else:
        fields = [_fields(column, csv, separator, warn) for column in columns]
        has_last = fields[-1].is_valid()
    if csv.line_end != "windows":
        return lines_of(fields, separator)
    # Pig adds the CR to the last field, and so to no line that ends with a null.
    return joined(lines_of(fields, separator, b""), pc.if_else(has_last, literal(b"\r\n"), literal(b"\n")))


def _fields(values: pa.Array, csv: Csv, separator: bytes, warn: Callable[[str, int], None]) -> pa.Array:
    if pa.types.is_map(values.type):
        # Pig writes Java's own text for a map here.
        values = map_texts(values, lambda key, value: joined(key, b"=", value.fill_null(literal(b"null"))), b", ")
    values = values.cast(pa.large_binary())
    data = bytes_of(values)

    def holding(*texts: bytes) -> "np.typing.NDArray[np.bool_]":
        found = np.zeros(len(values), bool)
        for text in texts:
            if (data == text[0]).any():
                found |= mask_of(pc.match_substring(values, text))
        return found

    has_quote, has_break = holding(b'"'), holding(b"\n", b"\r")
    is_quoted = has_quote | holding(separator) | (has_break & csv.multiline)
    if has_break.any() and not csv.multiline:
        warn(_BROKEN, int(has_break.sum()))
    if has_quote.any():
        values = pc.replace_substring(values, '"', '""')
    if is_quoted.any():
        values = pc.if_else(pa.array(is_quoted), joined(b'"', values, b'"'), values)
    if has_break.any() and csv.line_end == "unix":
        values = pc.replace_substring(values, "\r\n", "\n")
    elif has_break.any() and csv.line_end == "windows":
        values = pc.replace_substring_regex(values, "([^\r])\n", "\\1\r\n")
    return values
