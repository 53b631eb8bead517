"""Measures an input for the planner, from its listing and its first lines."""

import bz2
import gzip
import zlib
from collections.abc import Sequence
from itertools import zip_longest

from pigout.placement.estimates import InputProfile
from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.compression import USUAL_RATIO, codec_of
from pigout_streaming.model.formats import Format, PigStorage

_HEAD_BYTES = 64 << 10
_HEAD_LINES = 200
_UNSEEN_FIELDS = (10.0,) * 10


def profile(files: FileSystem, entries: Sequence[Entry], file_format: Format) -> InputProfile:
    largest = max(entries, key=lambda entry: entry.size, default=None)
    lines = _head(files, largest.path).splitlines() if largest else []
    separator = file_format.separator.encode() if isinstance(file_format, PigStorage) else b"\t"
    rows = [line.split(separator) for line in lines[:-1][:_HEAD_LINES] or lines]
    columns = zip_longest(*rows)
    widths = tuple(sum(len(field) + 1 for field in column if field is not None) / len(rows) for column in columns)
    widths = widths or _UNSEEN_FIELDS
    text_bytes = sum(entry.size * (USUAL_RATIO if codec_of(entry.path) else 1) for entry in entries)
    return InputProfile(len(entries), sum(entry.size for entry in entries), text_bytes / sum(widths), widths)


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
