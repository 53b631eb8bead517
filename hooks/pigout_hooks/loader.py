from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Split:
    """The part of a file that one task reads: the records that begin at or after `start` and before `end`."""

    file: BinaryIO
    """The whole file, so that a record may run on past `end`."""
    path: str = ""
    start: int = 0
    end: int | None = None
    """None for the end of the file."""

    def lines(self) -> Iterator[bytes]:
        """The lines that begin in this split, without their LF or CRLF."""
        position = self.start
        if position:
            self.file.seek(position - 1)
            position += len(self.file.readline()) - 1
        while (self.end is None or position < self.end) and (line := self.file.readline()):
            position += len(line)
            yield line.removesuffix(b"\n").removesuffix(b"\r")


class Loader(ABC):
    """Reads a format for LOAD. The constructor gets the strings that the script gives."""

    schema: str | None = None
    """The fields of a row, such as `name:chararray, age:int`. With None, rows have any number of bytearrays."""
    splittable: bool = False
    """Whether `read` can take a part of a file. If not, each split is a whole file."""

    @abstractmethod
    def read(self, split: Split) -> Iterable[tuple[Any, ...] | pa.RecordBatch | pa.Table]:
        """The split's rows: one at a time, or many at a time with the columns in the order of `schema`."""
