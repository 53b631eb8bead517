"""What binding needs to know of the sites. It does no I/O itself."""

from collections.abc import Sequence
from typing import Protocol

from pigout.federation.location import Location
from pigout_streaming.model.formats import Format, Layout


class Environment(Protocol):
    """Each method raises UsageError, which the binder puts at its place in the script."""

    def locate(self, path: str) -> Location:
        """Where one path or URI points."""
        ...

    def layout(self, site: str, paths: Sequence[str], file_format: Format) -> Layout: ...

    def read(self, location: Location) -> bytes:
        """A small file, or a folder's files one after another."""
        ...
