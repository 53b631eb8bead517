"""The formats of text files."""

from typing import Literal, TypeAlias

from msgspec import Struct


class PigStorage(Struct, frozen=True, tag=True, tag_field="kind"):
    """Lines of fields with a one-byte separator, and no quoting."""

    separator: str = "\t"
    compression: Literal["gzip", "bz2"] | None = None
    """Of what is stored. What is loaded has its compression in its name."""


TextFormat: TypeAlias = PigStorage
