"""The user's loaders and storers."""

import io
import itertools
import tempfile
from collections.abc import Iterator
from typing import Any, BinaryIO

import pyarrow as pa

from pigout_hooks import Split
from pigout_streaming.formats.archives import unpacked
from pigout_streaming.formats.compression import codec_of
from pigout_streaming.formats.contract import Reading, RowWriter, Writing
from pigout_streaming.model.stage import UserFiles
from pigout_streaming.model.types import OPEN_TUPLE, Scalar
from pigout_streaming.model.user_code import UserFormat, UserFunction
from pigout_streaming.user_code import session
from pigout_streaming.user_code.columns import fitted_column
from pigout_streaming.user_code.results import Fitter
from pigout_streaming.user_code.tracebacks import BadResult, brief
from pigout_streaming.values import python_values

_ROWS_AT_ONCE = 8192


def read(reading: Reading, file_format: UserFormat) -> Iterator[pa.Table]:
    codec = codec_of(reading.path)
    if file_format.splittable and not codec:
        yield from _load(Split(reading.file, reading.path, reading.start, reading.end), reading, file_format.function)
    elif reading.start:
        return  # The task with the file's first byte reads all of it.
    elif codec:
        with tempfile.TemporaryFile() as plain:  # So that the loader can seek.
            plain.writelines(unpacked(reading.file, codec, 1 << 20))
            plain.seek(0)
            yield from _load(Split(plain, reading.path), reading, file_format.function)
    else:
        yield from _load(Split(reading.file, reading.path), reading, file_format.function)


def _load(split: Split, reading: Reading, function: UserFunction) -> Iterator[pa.Table]:
    task = session.current()
    fitter = Fitter(function.convention, lambda problem: reading.warn(f"`{function}` {problem}", 1))
    with task.running(function):
        pieces = _pieces(task.find(function)(*function.settings).read(split))
    while True:
        # The rest of the task runs between pieces, with its own standard streams and its own failures.
        with task.running(function):
            if (piece := next(pieces, None)) is None:
                return
            table = _table(piece, reading.source, fitter)
        yield table


def _pieces(items: Any) -> Iterator[Any]:
    """Arrow tables, and lists of rows."""
    for is_arrow, run in itertools.groupby(items, lambda item: isinstance(item, pa.Table | pa.RecordBatch)):
        if is_arrow:
            yield from run
        else:
            while rows := list(map(_row, itertools.islice(run, _ROWS_AT_ONCE))):
                yield rows


def _row(item: object) -> tuple[Any, ...]:
    if not isinstance(item, tuple | list):
        raise BadResult(f"it gave {brief(item)} for a row; give a tuple")
    return tuple(item)


def _table(piece: Any, source: UserFiles, fitter: Fitter) -> pa.Table:
    is_arrow = not isinstance(piece, list)
    if source.fields is None:
        rows = list(zip(*(column.to_pylist() for column in piece.columns), strict=True)) if is_arrow else piece
        return pa.table({"row": fitted_column(rows, OPEN_TUPLE, fitter)})
    columns = []
    for position in source.fields:
        if is_arrow:
            values = piece.column(position) if position < piece.num_columns else [None] * piece.num_rows
        else:
            values = [row[position] if position < len(row) else None for row in piece]
        type_ = source.gives[position] if position < len(source.gives) else Scalar.BYTEARRAY
        columns.append(fitted_column(values, type_, fitter))
    return pa.table(columns, [str(index) for index in range(len(columns))])


def writer(writing: Writing, file_format: UserFormat) -> RowWriter:
    return _Writer(writing, file_format.function)


class _Writer:
    def __init__(self, writing: Writing, function: UserFunction) -> None:
        self._function, self._task, self._fields = function, session.current(), writing.schema.fields
        with self._task.running(function):
            self._storer = self._task.find(function)(*function.settings)
        self._file = _Unclosable(writing.create(f"part-{writing.part}{self._storer.suffix}"))
        with self._task.running(function):
            self._storer.start(self._file, [field.name for field in self._fields or ()])

    def add(self, rows: pa.Table) -> None:
        if self._fields is None:
            values = [row or () for row in python_values(rows.column(0), OPEN_TUPLE)]
        else:
            columns = (
                python_values(column, field.type) for column, field in zip(rows.columns, self._fields, strict=True)
            )
            values = list(zip(*columns, strict=True))
        if values:
            with self._task.running(self._function):
                self._storer.write(self._file, values)

    def finish(self) -> None:
        with self._task.running(self._function):
            self._storer.finish(self._file)


class _Unclosable(io.RawIOBase):
    """Wrappers such as TextIOWrapper close their file when they are dropped, and the task must be the one to do so."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._position = file, 0

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        size = memoryview(data).nbytes
        self._file.write(data)
        self._position += size
        return size

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        pass
