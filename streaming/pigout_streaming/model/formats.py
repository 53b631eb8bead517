"""The file formats that a script can name."""

from typing import TypeAlias

from msgspec import Struct


class PigStorage(Struct, frozen=True, tag=True, tag_field="kind"):
    """Lines of fields with a one-byte separator, and no quoting."""

    separator: str = "\t"


Format: TypeAlias = PigStorage
