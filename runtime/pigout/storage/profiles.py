"""Measures an input for the planner, from its listing and its first lines."""

import bz2
import gzip
import zlib
from collections.abc import Sequence
from itertools import zip_longest

from pigout.placement.estimates import InputProfile
from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.compression import USUAL_RATIO, codec_of
from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.formats import Format
from pigout_streaming.model.text_formats import Csv, Json, PigStorage, TextFormat, TextLoader

_HEAD_BYTES = 64 << 10
_HEAD_LINES = 200
_UNSEEN_FIELDS = (10.0,) * 10


def profile(files: FileSystem, entries: Sequence[Entry], file_format: Format) -> InputProfile:
    size = sum(entry.size for entry in entries)
    if isinstance(file_format, BinaryFormat):
        from pigout_streaming.formats import binary

        return InputProfile(len(entries), size, *binary.profile(files, entries, file_format))
    largest = max(entries, key=lambda entry: entry.size, default=None)
    head = _head(files, largest.path) if largest else b""
    record_end = file_format.dialect.record_end if isinstance(file_format, TextFormat) else None
    lines = head.split(record_end.encode()) if record_end else head.splitlines()
    separator = _separator(file_format).encode()
    rows = [line.split(separator) for line in lines[:-1][:_HEAD_LINES] or lines]
    columns = zip_longest(*rows)
    widths = tuple(sum(len(field) + 1 for field in column if field is not None) / len(rows) for column in columns)
    widths = widths or _UNSEEN_FIELDS
    text_bytes = sum(entry.size * (USUAL_RATIO if codec_of(entry.path) else 1) for entry in entries)
    rows_in_all = text_bytes / sum(widths)
    if isinstance(file_format, PigStorage) and file_format.tag and largest:
        widths = (1.0 + len(largest.name if file_format.tag == "file" else largest.path), *widths)
    return InputProfile(len(entries), size, rows_in_all, widths)


def _separator(file_format: Format) -> str:
    """Near enough for an estimate."""
    if isinstance(file_format, PigStorage | Csv):
        return file_format.separator
    return "," if isinstance(file_format, Json) else "\n" if isinstance(file_format, TextLoader) else "\t"


def _head(files: FileSystem, path: str) -> bytes:
    with files.open(path) as file:
        if (codec := codec_of(path)) is None:
            return file.read(_HEAD_BYTES)
        if codec not in ("gzip", "bz2"):
            return b""
        try:
            return (gzip.open(file) if codec == "gzip" else bz2.open(file)).read(_HEAD_BYTES)
        except (OSError, EOFError, zlib.error):
            return b""  # The task that reads the file says what is wrong with it.
