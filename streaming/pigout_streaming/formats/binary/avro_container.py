"""Avro's container: a header, then blocks of records, each followed by the file's sync marker.

fastavro reads one only from its start, and needs another library for Zstandard.
"""

import bz2
import lzma
import os
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

import cramjam

from pigout_streaming.formats.binary.damage import Damaged, Unreadable
from pigout_streaming.formats.binary.varints import read_varint, varint

_MAGIC = b"Obj\x01"
_SYNC_SIZE = 16
_SEARCH_BYTES = 256 << 10


def _pack_snappy(data: bytes) -> bytes:
    return bytes(cramjam.snappy.compress_raw(data)) + zlib.crc32(data).to_bytes(4)


def _unpack_snappy(block: bytes) -> bytes:
    data = bytes(cramjam.snappy.decompress_raw(block[:-4]))
    if zlib.crc32(data).to_bytes(4) != block[-4:]:
        raise Damaged("a block's checksum is wrong")
    return data


_CODECS: dict[str, tuple[Callable[[bytes], bytes], Callable[[bytes], bytes]]] = {
    "null": (bytes, bytes),
    "deflate": (lambda data: zlib.compress(data, 1, -15), lambda block: zlib.decompress(block, -15)),
    "snappy": (_pack_snappy, _unpack_snappy),
    "bzip2": (bz2.compress, bz2.decompress),
    "xz": (lzma.compress, lzma.decompress),
    "zstandard": (lambda data: bytes(cramjam.zstd.compress(data)), lambda block: bytes(cramjam.zstd.decompress(block))),
}


@dataclass(frozen=True)
class Header:
    schema: bytes
    codec: str
    sync: bytes

    def encoded(self) -> bytes:
        entries = (b"avro.schema", self.schema, b"avro.codec", self.codec.encode())
        return _MAGIC + long(2) + b"".join(long(len(each)) + each for each in entries) + long(0) + self.sync

    def block(self, count: int, records: bytes) -> bytes:
        packed = _CODECS[self.codec][0](records)
        return long(count) + long(len(packed)) + packed + self.sync


def long(number: int) -> bytes:
    """Of a number that is not negative."""
    return varint(number << 1)


class Container:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self.size = file, file.seek(0, os.SEEK_END)
        file.seek(0)
        if file.read(len(_MAGIC)) != _MAGIC:
            raise Damaged("it has no header")
        metadata = {}
        while count := self._long():
            if count < 0:
                self._long()
            for _ in range(abs(count)):
                key = self._bytes(self._long())
                metadata[key] = self._bytes(self._long())
        codec = metadata.get(b"avro.codec", b"null").decode(errors="replace")
        self.header = Header(metadata.get(b"avro.schema", b""), codec, self._bytes(_SYNC_SIZE))
        self._first_block = file.tell()
        if codec not in _CODECS:
            raise Unreadable(f"has the codec `{codec}`, which is not supported; use one of {', '.join(_CODECS)}")

    def blocks(self, start: int, end: int) -> Iterator[tuple[int, bytes]]:
        """The blocks that start within a split: each one's count of records, and its records."""
        at = self._first_block if start <= self._first_block else self._block_from(start, end)
        while at < min(end, self.size):
            self._file.seek(at)
            count = self._long()
            block = self._bytes(self._long())
            if count < 0 or self._bytes(_SYNC_SIZE) != self.header.sync:
                raise Damaged(f"the block at byte {at} does not end with the file's marker")
            try:
                records = _CODECS[self.header.codec][1](block)
            except (zlib.error, lzma.LZMAError, cramjam.DecompressionError, OSError, ValueError) as error:
                raise Damaged(f"the block at byte {at} cannot be unpacked") from error
            at = self._file.tell()
            if count:
                yield count, records
            elif records:
                raise Damaged("a block holds more than its records")

    def share_read(self) -> float:
        return self._file.tell() / self.size

    def _block_from(self, start: int, end: int) -> int:
        at, kept = self._file.seek(start - _SYNC_SIZE), b""
        while at < end and (more := self._file.read(_SEARCH_BYTES)):
            data = kept + more
            if (found := data.find(self.header.sync)) >= 0:
                return at + found + _SYNC_SIZE
            kept = data[1 - _SYNC_SIZE :]
            at += len(data) - len(kept)
        return self.size

    def _long(self) -> int:
        zigzag = read_varint(self._file)
        return zigzag >> 1 ^ -(zigzag & 1)

    def _bytes(self, count: int) -> bytes:
        if not 0 <= count <= self.size - self._file.tell():
            raise Damaged("it ends too early")
        return self._file.read(count)
