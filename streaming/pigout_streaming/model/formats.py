"""The file formats that a script can name."""

from typing import TypeAlias

from msgspec import Struct

from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.text_formats import Csv, Json, MultiStorage, PigDump, PigStorage, TextFormat
from pigout_streaming.model.types import TupleType, Type
from pigout_streaming.model.user_code import UserFormat

__all__ = ["Format", "Layout", "PigStorage", "is_cut", "overwrites", "reads_schema", "stores_schema", "takes_text"]

Format: TypeAlias = TextFormat | BinaryFormat | UserFormat


def takes_text(file_format: Format) -> bool:
    """Whether its writer is given each field as the text that PigStorage would write, rather than in its own type."""
    return isinstance(file_format, PigStorage | PigDump | MultiStorage)


def overwrites(file_format: Format) -> bool:
    """Whether a STORE replaces an output that exists."""
    return isinstance(file_format, PigStorage) and file_format.overwrite


def stores_schema(file_format: Format) -> bool:
    """Whether a STORE leaves its schema beside its files."""
    return isinstance(file_format, Json) or (
        isinstance(file_format, PigStorage) and file_format.stored_schema == "required"
    )


def reads_schema(file_format: Format) -> bool:
    """Whether a LOAD looks for such a schema."""
    match file_format:
        case PigStorage(stored_schema=None | "required") | Csv(is_csv_loader=False) | Json(schema=None):
            return True
    return False


def is_cut(file_format: Format) -> bool:
    """Whether its files are worth cutting into splits: not if only a reader from the top can tell where records end."""
    if not isinstance(file_format, TextFormat):
        return not isinstance(file_format, UserFormat) or file_format.splittable
    end = file_format.dialect.record_end or ""
    overlaps_itself = any(end.startswith(end[at:]) for at in range(1, len(end)))
    return not overlaps_itself and not (isinstance(file_format, Csv | Json) and file_format.multiline)


class Layout(Struct, frozen=True):
    """What a loader knows of some files before it reads their rows."""

    format: Format
    """With whatever the files add to it, such as a stored separator."""
    schema: TupleType | None = None
    """The relation's schema when the LOAD has no AS."""
    gives: tuple[Type, ...] = ()
    """The type in which the reader gives each field. Any further field is a bytearray."""
