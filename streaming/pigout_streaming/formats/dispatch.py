"""Hands a format's work to its family. Agents use this too, so a family is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.contract import Reading, RowWriter, Writing
from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.formats import Format, Layout
from pigout_streaming.model.text_formats import TextFormat

if TYPE_CHECKING:
    import pyarrow as pa


def discover(files: FileSystem, entries: Sequence[Entry], file_format: Format, folders: Sequence[str] = ()) -> Layout:
    """`folders` are those that the LOAD names, or whose files it names. Raises BadFile."""
    if isinstance(file_format, TextFormat):
        from pigout_streaming.formats.text import discovery

        return discovery.discover(files, entries, file_format, folders)
    if isinstance(file_format, BinaryFormat):
        from pigout_streaming.formats import binary

        return binary.discover(files, entries, file_format)
    return Layout(file_format)


def read(reading: Reading) -> Iterator[pa.Table]:
    file_format = reading.source.format
    if isinstance(file_format, TextFormat):
        from pigout_streaming.formats.text import readers

        return readers.read(reading, file_format)
    if isinstance(file_format, BinaryFormat):
        from pigout_streaming.formats import binary

        return binary.read(reading, file_format)
    from pigout_streaming.user_code import formats

    return formats.read(reading, file_format)


def writer(writing: Writing, file_format: Format) -> RowWriter:
    if isinstance(file_format, TextFormat):
        from pigout_streaming.formats.text import writers

        return writers.writer(writing, file_format)
    if isinstance(file_format, BinaryFormat):
        from pigout_streaming.formats import binary

        return binary.writer(writing, file_format)
    from pigout_streaming.user_code import formats

    return formats.writer(writing, file_format)
