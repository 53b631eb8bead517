"""The file formats that a script can name."""

from typing import TypeAlias

from msgspec import Struct

from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.text_formats import PigStorage, TextFormat
from pigout_streaming.model.types import TupleType, Type
from pigout_streaming.model.user_code import UserFormat

__all__ = ["Format", "Layout", "PigStorage", "takes_text"]

Format: TypeAlias = TextFormat | BinaryFormat | UserFormat


def takes_text(file_format: Format) -> bool:
    """Whether its writer is given each field as the text that PigStorage would write, rather than in its own type."""
    return isinstance(file_format, PigStorage)


class Layout(Struct, frozen=True):
    """What a loader knows of some files before it reads their rows."""

    format: Format
    """With whatever the files add to it, such as a stored separator."""
    schema: TupleType | None = None
    """The relation's schema when the LOAD has no AS."""
    gives: tuple[Type, ...] = ()
    """The type in which the reader gives each field. Any further field is a bytearray."""
