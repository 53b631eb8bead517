"""Compressed streams, as Hadoop's codecs read and write them."""

import bz2
import io
import re
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

import pyarrow as pa

from pigout_streaming.formats.compression import SUFFIXES
from pigout_streaming.formats.contract import BadFile
from pigout_streaming.model.text_formats import Codec

_ARROW_COMPLAINT = re.compile("Truncated compressed|inflate failed|decompress(ion)? failed|Corrupt snappy")
"""Arrow raises OSError for bad data, as storage does for a failure that may pass."""
_MAGIC = {"gzip": b"\x1f\x8b", "bz2": b"BZh", "zstd": b"\x28\xb5\x2f\xfd"}
_SNAPPY_BLOCK = 128 << 10
"""Hadoop cannot read a block that is larger than its buffer, of 256 KB."""


def unpacked(file: BinaryIO, codec: Codec, block_bytes: int) -> Iterator[bytes]:
    """The data of every member of an archive."""
    try:
        if codec == "snappy":
            yield from _gathered(_snappy_blocks(file), block_bytes)
        else:
            # Arrow's gzip also reads zlib's format, which is Hadoop's `.deflate`.
            stream = pa.CompressedInputStream(_Unclosed(file), "gzip" if codec == "deflate" else codec)
            yield from iter(lambda: stream.read(block_bytes), b"")
    except (OSError, EOFError) as error:
        if isinstance(error, OSError) and not _ARROW_COMPLAINT.search(str(error)):
            raise
        file.seek(0)
        magic = _MAGIC.get(codec, b"")
        if not magic.startswith(file.read(len(magic))):
            raise BadFile(
                f"it is not {codec} data; if it is plain text, take `{SUFFIXES[codec]}` off its name"
            ) from error
        raise BadFile(f"the {codec} archive is truncated or damaged; copy it again") from error


class _Unclosed(io.RawIOBase):
    """Arrow closes the file under a stream that it drops."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        return self._file.read(size)


def _snappy_blocks(file: BinaryIO) -> Iterator[bytes]:
    """Each block is its unpacked size, then pieces that each begin with their packed size."""

    def exactly(size: int) -> bytes:
        if len(data := file.read(min(size, 1 << 28))) < size:
            raise EOFError
        return data

    while first := file.read(1):
        left = int.from_bytes(first + exactly(3))
        while left > 0:
            piece = exactly(int.from_bytes(exactly(4)))
            digits = re.match(rb"[\x80-\xff]{0,4}[\0-\x7f]", piece)
            size = sum((byte & 127) << 7 * at for at, byte in enumerate(digits[0])) if digits else 0
            if not 0 < size <= left:
                raise EOFError
            yield pa.decompress(piece, size, "snappy", asbytes=True)
            left -= size


def _gathered(pieces: Iterator[bytes], block_bytes: int) -> Iterator[bytes]:
    block = bytearray()
    for piece in pieces:
        block += piece
        if len(block) >= block_bytes:
            yield bytes(block)
            block.clear()
    yield bytes(block)


class Packer:
    """Writes a file, compressed or not."""

    def __init__(self, file: BinaryIO, codec: Codec | None) -> None:
        self._file = pa.CompressedOutputStream(pa.PythonFile(file, "w"), "zstd") if codec == "zstd" else file
        self._pack: Callable[[bytes], bytes] = _as_snappy if codec == "snappy" else lambda data: data
        self._rest: Callable[[], bytes] = bytes
        if codec in ("gzip", "deflate", "bz2"):
            packer = bz2.BZ2Compressor() if codec == "bz2" else zlib.compressobj(wbits=31 if codec == "gzip" else 15)
            self._pack, self._rest = packer.compress, packer.flush

    def write(self, data: bytes) -> None:
        self._file.write(self._pack(data))

    def close(self) -> None:
        if rest := self._rest():
            self._file.write(rest)
        self._file.close()


def _as_snappy(data: bytes) -> bytes:
    blocks = []
    for start in range(0, len(data), _SNAPPY_BLOCK):
        piece = pa.compress(plain := data[start : start + _SNAPPY_BLOCK], "snappy", asbytes=True)
        blocks += [len(plain).to_bytes(4), len(piece).to_bytes(4), piece]
    return b"".join(blocks)
