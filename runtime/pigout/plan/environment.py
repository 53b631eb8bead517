"""What binding needs to know of the sites. It does no I/O itself."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from pigout.federation.location import Location
from pigout_streaming.model.formats import Format, Layout


class Environment(Protocol):
    """A method may raise UsageError, which the binder puts at its place in the script."""

    @property
    def properties(self) -> Mapping[str, str]:
        """What the script SETs, and `-D` gives."""
        ...

    def locate(self, path: str) -> Location:
        """Where one path or URI points."""
        ...

    def layout(self, site: str, paths: Sequence[str], file_format: Format) -> Layout:
        """For files that cannot be read, or are yet to be made, it may know only the format. It does not raise."""
        ...

    def read(self, location: Location) -> bytes:
        """A small file, or a folder's files one after another."""
        ...
