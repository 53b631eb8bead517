"""Says what is wrong with a file that its loader cannot read."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

import pyarrow as pa

from pigout_streaming.formats.binary.damage import Damaged, Unreadable
from pigout_streaming.formats.contract import BadFile
from pigout_streaming.model.binary_formats import Avro, BinaryFormat, BinStorage, Orc, Parquet

_FORMATS: dict[type, tuple[bytes, str, str]] = {
    Avro: (b"Obj\x01", "an Avro", "AvroStorage"),
    BinStorage: (b"\x01\x02\x03\x6e", "a BinStorage", "BinStorage"),
    Orc: (b"ORC", "an ORC", "OrcStorage"),
    Parquet: (b"PAR1", "a Parquet", "ParquetLoader"),
}
_ARCHIVES = (b"\x1f\x8b", b"BZh", b"\x28\xb5\x2f\xfd", b"PK\x03\x04")


@contextmanager
def diagnosed(file: BinaryIO, path: str, file_format: BinaryFormat) -> Iterator[BinaryIO]:
    """Gives the file to read, and turns a reader's failure into a BadFile, unless it was the storage that failed."""
    watched = _Watched(file)
    try:
        yield cast(BinaryIO, watched)
    except Unreadable as error:
        raise BadFile(f"`{path}` {error}") from error
    except MemoryError:
        raise
    except (Damaged, OSError, UnicodeError, pa.ArrowException) as error:
        if watched.failure:
            raise watched.failure from None
        file.seek(0)
        raise BadFile(f"`{path}` {_diagnosis(file.read(256), file_format, error)}") from error


class _Watched(io.RawIOBase):
    """Arrow reports bad bytes and a broken link alike as an OSError, but only the second is worth another attempt."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.failure: OSError | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._file.tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if offset < 0 and whence == io.SEEK_SET:
            raise Damaged("it points to a place before its start")
        with self._watching():
            return self._file.seek(offset, whence)

    def read(self, size: int = -1) -> bytes:
        with self._watching():
            return self._file.read(size)

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = error
            raise


def _diagnosis(head: bytes, file_format: BinaryFormat, error: Exception) -> str:
    magic, phrase, _ = _FORMATS[type(file_format)]
    if head.startswith(magic) or magic.startswith(head):
        detail = str(error).strip().partition("\n")[0].rstrip(".")
        if isinstance(error, pa.ArrowNotImplementedError):
            return f"uses what is not supported ({detail}); write it again with a usual codec, such as Snappy"
        return f"is {phrase} file that is cut short or damaged ({detail}); copy it again from its source"
    for other_magic, other_phrase, loader in _FORMATS.values():
        if head.startswith(other_magic):
            return f"is {other_phrase} file, not {phrase} file; load it `USING {loader}()`"
    if head.startswith(b"PARE"):
        return "is an encrypted Parquet file, which is not supported; decrypt it first"
    if head.startswith(_ARCHIVES):
        return f"is a compressed archive, not {phrase} file; unpack it first, or use PigStorage if it holds text"
    if b"\0" not in head:
        return f"is not {phrase} file: it looks like text; load it with PigStorage, or leave it out with a glob"
    return f"is not {phrase} file; check the loader, or leave the file out with a glob"
