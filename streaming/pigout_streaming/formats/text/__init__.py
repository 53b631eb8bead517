"""Text files."""

from collections.abc import Iterator

import pyarrow as pa

from pigout_streaming.formats.contract import Reading, RowWriter, Writing
from pigout_streaming.formats.text import pig_storage
from pigout_streaming.formats.text.lines import line_chunks
from pigout_streaming.model.text_formats import TextFormat

_EXTENSIONS = {None: "", "gzip": ".gz", "bz2": ".bz2"}


def read(reading: Reading, file_format: TextFormat) -> Iterator[pa.Table]:
    for chunk in line_chunks(reading.file, reading.path, reading.start, reading.end):
        arrays = pig_storage.parse(chunk, file_format.separator, reading.source.fields)
        yield pa.table(arrays, names=[f"c{index}" for index in range(len(arrays))])


def writer(writing: Writing, file_format: TextFormat) -> RowWriter:
    return _LineWriter(writing, file_format)


class _LineWriter:
    def __init__(self, writing: Writing, file_format: TextFormat) -> None:
        self._separator = file_format.separator
        self._file = writing.create(f"part-{writing.part}{_EXTENSIONS[file_format.compression]}")
        if file_format.compression:
            self._file = pa.CompressedOutputStream(pa.PythonFile(self._file, "w"), file_format.compression)

    def add(self, rows: pa.Table) -> None:
        for lines in pig_storage.render(rows, self._separator):
            self._file.write(lines)

    def finish(self) -> None:
        self._file.close()
