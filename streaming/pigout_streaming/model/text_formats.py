"""The formats of text files."""

from typing import Literal, TypeAlias

from msgspec import Struct

from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, Type

Codec: TypeAlias = Literal["gzip", "bz2", "zstd", "deflate", "snappy"]
DateSpelling: TypeAlias = Literal["dmy", "mdy", "ymd", "serial"]


class Dialect(Struct, frozen=True, omit_defaults=True):
    """How a file was saved. The defaults read it as Pig does."""

    encoding: str | None = None
    record_end: str | None = None
    """In the place of LF, CRLF and CR."""
    skip: int = 0
    """The lines of each file that come before its header, or else before its data."""
    header: bool = False
    by_name: bool = False
    """Fields are found by the names in the header, or by the keys of JSON."""
    skip_empty: bool = False
    trim: bool = False
    nulls: tuple[str, ...] = ()
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Any other mark between groups of digits is then dropped."""
    dates: DateSpelling | None = None


class Packing(Struct, frozen=True, omit_defaults=True):
    """The files of an output. What is loaded has its compression in its name."""

    codec: Codec | None = None
    stem: str = "part"


class _Text(Struct, frozen=True, tag=True, tag_field="kind", kw_only=True, omit_defaults=True):
    dialect: Dialect = Dialect()
    packing: Packing = Packing()


class PigStorage(_Text, frozen=True):
    """Lines of separated fields, with no quoting."""

    separator: str = "\t"
    tag: Literal["file", "path"] | None = None
    """What a first field, added to each row, says of its file."""
    site_uri: str = ""
    """Begins a tag that is a path."""
    stored_schema: Literal["required", "ignored"] | None = None
    overwrite: bool = False
    checked: bool = False
    """Whether to warn of values that will not read back."""


class Csv(_Text, frozen=True):
    """Separated fields that may be in double quotes. An empty field is empty text, not null."""

    separator: str = ","
    multiline: bool = False
    line_end: Literal["unix", "windows"] | None = None
    drops_repeated_header: bool = False
    is_csv_loader: bool = False
    """CSVLoader, unlike CSVExcelStorage, gives no field after a separator that ends its line."""


class TextLoader(_Text, frozen=True):
    """Each line is one field."""


class Json(_Text, frozen=True):
    """One object a line."""

    schema: TupleType | None = None
    multiline: bool = False
    """The file is instead an array of objects, or objects laid out in any way."""
    fallback: TupleType | None = None
    """What AS declares, which serves if there is no other schema."""


class PigDump(_Text, frozen=True):
    """Each row as DUMP prints it."""


class MultiStorage(_Text, frozen=True):
    """As PigStorage, in a folder for each value of the key fields."""

    keys: tuple[int, ...] = (0,)
    separator: str = "\t"
    drops_keys: bool = False


TextFormat: TypeAlias = PigStorage | Csv | TextLoader | Json | PigDump | MultiStorage


def json_type(declared: Type) -> Type:
    """The type in which JsonLoader gives a value. What JSON has no type for is text, and so is any value of a map."""
    match declared:
        case TupleType(fields):
            return TupleType(fields and tuple(Field(field.name, json_type(field.type)) for field in fields))
        case BagType(item, name):
            inner = json_type(item)
            assert isinstance(inner, TupleType)
            return BagType(inner, name)
        case MapType():
            return MapType(Scalar.BYTEARRAY)
    return Scalar.BYTEARRAY if declared in (Scalar.DATETIME, Scalar.BIGINTEGER, Scalar.BIGDECIMAL) else declared
