"""The formats of files that hold typed values."""

from typing import TypeAlias

from msgspec import Struct


class BinStorage(Struct, frozen=True, tag=True, tag_field="kind"):
    pass


BinaryFormat: TypeAlias = BinStorage
