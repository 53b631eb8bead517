"""Writes one task's share of an output of text."""

import codecs

import pyarrow as pa

from pigout_streaming.formats.archives import Packer
from pigout_streaming.formats.compression import SUFFIXES
from pigout_streaming.formats.contract import BadFile, RowWriter, Writing
from pigout_streaming.formats.text.csv_storage import csv_lines
from pigout_streaming.formats.text.encodings import stored_separator
from pigout_streaming.formats.text.pig_storage import buffer_of, joined, lines_of
from pigout_streaming.formats.text.stored_schema import written_names
from pigout_streaming.formats.text.unquoted import check_stored
from pigout_streaming.model.text_formats import Csv, Json, MultiStorage, PigStorage, TextFormat


def writer(writing: Writing, file_format: TextFormat) -> RowWriter:
    if isinstance(file_format, MultiStorage):
        from pigout_streaming.formats.text.multi_storage import MultiWriter

        return MultiWriter(writing, file_format)
    return _LineWriter(writing, file_format)


class _LineWriter:
    def __init__(self, writing: Writing, file_format: TextFormat) -> None:
        self._writing, self._format = writing, file_format
        dialect, packing = file_format.dialect, file_format.packing
        suffix = SUFFIXES[packing.codec] if packing.codec else ""
        self._file = Packer(writing.create(f"{packing.stem}-{writing.part}{suffix}"), packing.codec)
        is_utf8 = dialect.encoding in (None, "utf-8")
        self._encoder = None if is_utf8 else codecs.getincrementalencoder(dialect.encoding or "")()
        self._separator, self._header = b",", b""
        if isinstance(file_format, PigStorage | Csv):
            self._separator = stored_separator(file_format.separator, dialect.encoding)
            if dialect.header and writing.schema.fields:
                self._header = self._separator.join(name.encode() for name in written_names(writing.schema)) + b"\n"

    def add(self, rows: pa.Table) -> None:
        for batch in rows.to_batches():
            if batch.num_rows:
                # As in Pig, each part that has rows begins with the header.
                if self._header:
                    self._write(self._header)
                    self._header = b""
                self._write(buffer_of(self._lines(batch.columns)))

    def finish(self) -> None:
        self._file.close()

    def _lines(self, columns: list[pa.Array]) -> pa.Array:
        match self._format:
            case PigStorage(checked=checked):
                if checked:
                    check_stored(columns, self._separator, self._writing.warn)
                return lines_of(columns, self._separator)
            case Csv() as csv:
                return csv_lines(columns, csv, self._separator, self._writing.warn)
            case Json():
                from pigout_streaming.formats.text.json_storage import json_lines

                return json_lines(columns, self._writing.schema)
        return joined(b"(", lines_of(columns, b",", b")\n"))

    def _write(self, data: bytes) -> None:
        if self._encoder:
            try:
                data = self._encoder.encode(bytes(data).decode(errors="replace"))
            except UnicodeEncodeError as error:
                char, encoding = error.object[error.start], self._format.dialect.encoding
                raise BadFile(
                    f"{encoding} has no `{char}` (U+{ord(char):04X}); store it in another encoding"
                ) from error
        self._file.write(data)
