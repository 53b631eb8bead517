"""Writes one task's part of an output folder."""

import posixpath
from contextlib import ExitStack
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.formats import columns, pig_storage
from pigout_streaming.model.stage import Columns, Text, Write
from pigout_streaming.task.job import ATTEMPTS_FOLDER, Part

_ROW_GROUP_BYTES = 16 << 20
_EXTENSIONS = {None: "", "gzip": ".gz", "bz2": ".bz2"}


class PartWriter:
    def __init__(self, files: FileSystem, write: Write, task: str, attempt: str) -> None:
        self._files = files
        self._encoding = write.encoding
        extension = _EXTENSIONS[write.encoding.compression] if isinstance(write.encoding, Text) else ""
        name = f"part-{task}{write.suffix}{extension}"
        self._path = posixpath.join(write.folder, name)
        self._private_path = posixpath.join(write.folder, ATTEMPTS_FOLDER, f"{attempt}-{name}")
        self._open = ExitStack()
        self._file: BinaryIO | None = None
        self._parquet: pq.ParquetWriter | None = None
        self._pending: list[pa.Table] = []
        self._pending_bytes = self._rows = 0

    def add(self, rows: pa.Table) -> None:
        self._rows += rows.num_rows
        if isinstance(self._encoding, Text):
            for lines in pig_storage.render(rows, self._encoding.format.separator):
                self._stream().write(lines)
        elif rows.num_rows:
            self._pending.append(rows)
            self._pending_bytes += rows.nbytes
            if self._pending_bytes >= _ROW_GROUP_BYTES:
                self._write_row_group(self._encoding)

    def finish(self) -> Part | None:
        """As in Hadoop, a user's output gets a part from every task. A dataset gets no empty file."""
        if isinstance(self._encoding, Text):
            self._stream()
        elif self._pending:
            self._write_row_group(self._encoding)
        self._open.close()
        if self._file is None:
            return None
        written = self._files.status(self._private_path)
        if written is None:
            raise FileNotFoundError(f"{self._private_path} was removed while it was being written")
        return Part(self._private_path, self._path, written.size, self._rows)

    def _stream(self) -> BinaryIO:
        if self._file is None:
            self._file = self._open.enter_context(self._files.create(self._private_path))
            if isinstance(self._encoding, Text) and (codec := self._encoding.compression):
                self._file = self._open.enter_context(_compressing(self._file, codec))
        return self._file

    def _write_row_group(self, encoding: Columns) -> None:
        rows = pa.concat_tables(self._pending)
        if self._parquet is None:
            self._parquet = self._open.enter_context(columns.writer(self._stream(), rows, encoding.compact))
        groups = max(1, round(self._pending_bytes / _ROW_GROUP_BYTES))
        self._parquet.write_table(rows, row_group_size=-(-rows.num_rows // groups))
        self._pending, self._pending_bytes = [], 0


def _compressing(file: BinaryIO, codec: str) -> BinaryIO:
    stream: BinaryIO = pa.CompressedOutputStream(pa.PythonFile(file, "w"), codec)
    return stream
