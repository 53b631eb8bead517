"""Writes one task's share of an output folder."""

import posixpath
from contextlib import ExitStack
from typing import BinaryIO

import pyarrow as pa

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.formats import dispatch
from pigout_streaming.formats.columns import DatasetWriter
from pigout_streaming.formats.contract import RowWriter, Writing
from pigout_streaming.model.stage import Columns, Write
from pigout_streaming.model.types import OPEN_TUPLE
from pigout_streaming.task.job import ATTEMPTS_FOLDER, Part
from pigout_streaming.task.warnings import Warnings


class PartWriter:
    def __init__(self, files: FileSystem, write: Write, task: str, attempt: str, warnings: Warnings) -> None:
        self._files, self._folder = files, write.folder
        self._private_stem = posixpath.join(write.folder, ATTEMPTS_FOLDER, f"{attempt}-{task}{write.suffix}")
        self._open = ExitStack()
        self._names: list[str] = []
        self._rows = 0
        schema = OPEN_TUPLE if isinstance(write.encoding, Columns) else write.encoding.schema
        writing = Writing(schema, task + write.suffix, self._create, warnings.add)
        self._writer: RowWriter = (
            DatasetWriter(writing, write.encoding.compact)
            if isinstance(write.encoding, Columns)
            else dispatch.writer(writing, write.encoding.format)
        )

    def add(self, rows: pa.Table) -> None:
        self._rows += rows.num_rows
        self._writer.add(rows)

    def finish(self) -> list[Part]:
        self._writer.finish()
        self._open.close()
        return [self._part(index, name) for index, name in enumerate(self._names)]

    def _create(self, name: str) -> BinaryIO:
        self._names.append(name)
        return self._open.enter_context(self._files.create(f"{self._private_stem}-{len(self._names) - 1}"))

    def _part(self, index: int, name: str) -> Part:
        """The first part counts the rows of all."""
        written = self._files.status(private_path := f"{self._private_stem}-{index}")
        if written is None:
            raise FileNotFoundError(f"{private_path} was removed while it was being written")
        return Part(private_path, posixpath.join(self._folder, name), written.size, 0 if index else self._rows)
