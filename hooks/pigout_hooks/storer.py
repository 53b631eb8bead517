from abc import ABC, abstractmethod
from typing import Any, BinaryIO


class Storer(ABC):
    """Writes a format for STORE. Each part file has its own storer, made with the strings that the script gives."""

    suffix: str = ""
    """Ends the name of each part file, as `.xml` would."""

    def start(self, file: BinaryIO, names: list[str | None]) -> None:  # noqa: B027
        """Called first, with the names of the fields. There are none if the relation has no schema."""

    @abstractmethod
    def write(self, file: BinaryIO, rows: list[tuple[Any, ...]]) -> None:
        """Called for each batch of rows, in order."""

    def finish(self, file: BinaryIO) -> None:  # noqa: B027
        """Called last, also when there were no rows. The task closes and commits the file."""
