"""Warns of values that PigStorage cannot store so that they read back."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.text.grid import bytes_of
from pigout_streaming.formats.text.pig_storage import is_open

_ADVICE = "so it will not read back; store it with CSVExcelStorage and 'YES_MULTILINE', or with JsonStorage"


def check_stored(columns: Sequence[pa.Array], separator: bytes, warn: Callable[[str, int], None]) -> None:
    fields = [columns[0].flatten()] if is_open(columns) else columns
    # `a|` before `||` reads back as `a`, since the separator then begins a byte early.
    starts = [
        separator[:size] for size in range(1, len(separator)) if (separator[:size] + separator).startswith(separator)
    ]
    for position, values in enumerate(fields, 1):
        data = bytes_of(values)
        lowest = data.min(initial=255)
        if lowest <= ord("\r"):
            _count(values, "[\r\n]", f"a value with a line break was stored as it is, {_ADVICE}", warn)
        if lowest <= separator[0] and separator not in (b"\n", b"\r") and np.any(data == separator[0]):
            endings = starts if position < len(fields) or is_open(columns) else []
            pattern = "|".join([_escaped(separator), *(f"{_escaped(each)}$" for each in endings)])
            _count(values, pattern, f"a value with the separator in it was stored as it is, {_ADVICE}", warn)


def _escaped(text: bytes) -> str:
    return "".join(f"\\x{byte:02x}" for byte in text)


def _count(values: pa.Array, pattern: str, message: str, warn: Callable[[str, int], None]) -> None:
    if count := pc.match_substring_regex(values, pattern).true_count:
        warn(message, count)
