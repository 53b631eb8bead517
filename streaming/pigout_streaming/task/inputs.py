"""Reads splits as batches."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import pyarrow as pa

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.formats import columns, dispatch
from pigout_streaming.formats.contract import BadFile, Reading
from pigout_streaming.formats.text import readers, writers  # noqa: F401  Loaded once, before workers are forked.
from pigout_streaming.model.stage import Dataset, UserFiles
from pigout_streaming.task.job import Split, TaskError, failure_of
from pigout_streaming.task.queries import column_names
from pigout_streaming.task.warnings import Warnings

BATCH_BYTES = 32 << 20
_BATCH_ROWS = 2 << 20


@dataclass(frozen=True)
class Batch:
    rows: pa.Table
    files: tuple[str, ...]


def batches(
    files: FileSystem, source: UserFiles | Dataset, splits: Iterable[Split], warnings: Warnings
) -> Iterator[Batch]:
    """Only the fields in use count toward a batch's size, so the fewer they are, the more one combiner sees."""
    tables: list[pa.Table] = []
    paths: dict[str, None] = {}
    size = rows = 0
    for split in splits:
        for table in read_split(files, source, split, warnings):
            tables.append(table)
            paths[split.path] = None
            size, rows = size + table.nbytes, rows + table.num_rows
            if size >= BATCH_BYTES or rows >= _BATCH_ROWS:
                yield Batch(pa.concat_tables(tables), tuple(paths))
                tables, paths, size, rows = [], {}, 0, 0
    if tables:
        yield Batch(pa.concat_tables(tables), tuple(paths))


def read_split(files: FileSystem, source: UserFiles | Dataset, split: Split, warnings: Warnings) -> Iterator[pa.Table]:
    try:
        with files.open(split.path) as file:
            if isinstance(source, Dataset):
                yield from (rows for rows, _ in columns.row_groups(file, split.start, split.end))
                return
            warn, count_lines = partial(warnings.add_at, source.paths, split), partial(warnings.count_lines, split)
            reading = Reading(files, file, split.path, split.start, split.end, source, warn, warn, count_lines)
            for rows in dispatch.read(reading):
                yield rows.rename_columns(column_names(rows.num_columns))
    except (BadFile, OSError, UnicodeError, pa.ArrowException) as error:
        raise TaskError(failure_of(error, (split.path,))) from error
