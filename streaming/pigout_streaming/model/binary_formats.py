"""The formats of files that hold typed values."""

from typing import Literal, TypeAlias

from msgspec import Struct

from pigout_streaming.model.file_columns import FileColumn

AvroCodec: TypeAlias = Literal["null", "deflate", "snappy", "bzip2", "xz", "zstandard"]
OrcCodec: TypeAlias = Literal["uncompressed", "zlib", "snappy", "lz4", "zstd"]
ParquetCodec: TypeAlias = Literal["none", "snappy", "gzip", "brotli", "lz4", "zstd"]


class _Typed(Struct, frozen=True, tag=True, tag_field="kind"):
    time_zone: str = "UTC"
    """In which a loader gives the datetimes that have none."""


class BinStorage(_Typed, frozen=True):
    casts: bool = False
    """Whether the script declares the fields. If not, a record that does not fit the first ones is an error."""


class _Described(_Typed, frozen=True):
    row: FileColumn | None = None
    """The fields to read or write. With None, each file is read in its own order."""
    requested: FileColumn | None = None
    """The schema that the script gives to the loader."""

    @property
    def evolves(self) -> bool:
        """Whether Pig reads all the files by the schema of one, rather than by all of theirs."""
        return not isinstance(self, Parquet)


class Avro(_Described, frozen=True):
    schema: str | None = None
    """As JSON, the schema to write."""
    piggybank: bool = False
    """Piggybank's class has its own names for what Avro leaves unnamed."""
    skips_bad_files: bool = False
    codec: AvroCodec = "null"


class Orc(_Described, frozen=True):
    codec: OrcCodec = "zlib"
    stripe_size: int = 64 << 20
    row_index_stride: int = 10_000
    buffer_size: int = 256 << 10
    version: str = "0.12"
    keeps_single_fields: bool = False
    """Whether a bag of one-field tuples is a list of structs, rather than a list of values."""


class Parquet(_Described, frozen=True):
    by_position: bool = False
    """Whether the requested fields are found by position rather than by name."""
    codec: ParquetCodec = "snappy"


DescribedFormat: TypeAlias = Avro | Orc | Parquet
BinaryFormat: TypeAlias = BinStorage | DescribedFormat
