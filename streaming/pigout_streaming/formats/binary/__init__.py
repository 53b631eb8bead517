"""Files that hold typed values."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.contract import Reading, RowWriter, Writing
from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.formats import Layout


def discover(files: FileSystem, entries: Sequence[Entry], file_format: BinaryFormat) -> Layout:
    raise NotImplementedError


def read(reading: Reading, file_format: BinaryFormat) -> Iterator[pa.Table]:
    raise NotImplementedError


def writer(writing: Writing, file_format: BinaryFormat) -> RowWriter:
    raise NotImplementedError
