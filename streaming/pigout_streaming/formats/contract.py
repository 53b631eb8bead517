"""What a task exchanges with a format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO, Protocol

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.model.stage import UserFiles
from pigout_streaming.model.types import TupleType

if TYPE_CHECKING:
    import pyarrow as pa

UNTYPED_COMMA = (
    "a number in a field with no type has a decimal comma, or commas between its thousands, so a cast makes it null; "
    "add the option `-decimal ,` or `-decimal .`"
)
"""A warning that a task keeps only if a cast did give null, since the field may well be text."""


class BadFile(Exception):
    """A file is not what its loader reads, or a value cannot be stored. The message says why, and what to do."""


@dataclass(frozen=True)
class Reading:
    """A split to read. Each record belongs to exactly one split of its file, however the file is cut.

    The reader gives tables with a column for each of `source.fields`, or with one column of open tuples.
    """

    files: FileSystem
    file: BinaryIO
    path: str
    start: int
    end: int
    source: UserFiles
    warn: Callable[[str, int], None]
    """Counts some occurrences of a warning."""
    warn_at: Callable[[str, int, int], None] = lambda message, count, line: None
    """As `warn`, with the line of the first. Lines are counted from 1 in each split."""
    count_lines: Callable[[int], None] = lambda lines: None
    """Told how many lines the split had, from which those of later splits are numbered."""


@dataclass(frozen=True)
class Writing:
    """One task's share of an output."""

    schema: TupleType
    part: str
    """What tells this task's files from the others', such as `m-00003`."""
    create: Callable[[str], BinaryIO]
    """Opens a file by its path within the output folder. The task closes and commits it."""
    warn: Callable[[str, int], None]


class RowWriter(Protocol):
    def add(self, rows: pa.Table) -> None: ...

    def finish(self) -> None:
        """Called also when there were no rows."""
        ...
