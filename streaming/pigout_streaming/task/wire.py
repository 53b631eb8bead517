"""The shuffle's records, in Hadoop streaming's `rawbytes` framing. A value is one batch in Arrow's stream format."""

import struct
from collections.abc import Callable, Iterator
from typing import BinaryIO, TypeAlias

import pyarrow as pa

Emit: TypeAlias = Callable[[bytes, pa.Buffer], None]
Record: TypeAlias = tuple[bytes, bytes]

_LENGTH = struct.Struct(">I")
_KEY = struct.Struct(">HII")
_SALT_BYTES = 4


def reducer_of(key: bytes, reducers: int) -> int:
    """Where Hadoop's stock partitioner sends a key."""
    return (_java_hash(key) & 0x7FFFFFFF) % reducers


def _java_hash(key: bytes) -> int:
    value = 1
    for byte in key:
        value = (31 * value + (byte ^ 0x80) - 0x80) & 0xFFFFFFFF
    return value


def make_key(channel: int, task: int, sequence: int, reducer: int, reducers: int) -> bytes:
    """A key that the stock partitioner sends to `reducer`. Hadoop sorts keys, so batches arrive in input order."""
    prefix = _KEY.pack(channel, task, sequence)
    base = _java_hash(prefix + bytes(_SALT_BYTES))
    # Read in base 31, the salt is added to the hash. Twice the reducers covers a wrap of the hash on the way.
    salt = next(step for step in range(2 * reducers) if ((base + step) & 0x7FFFFFFF) % reducers == reducer)
    return prefix + bytes(salt // 31**power % 31 for power in reversed(range(_SALT_BYTES)))


def channel_of(key: bytes) -> int:
    return int(_KEY.unpack_from(key)[0])


def encode(table: pa.Table, compress: bool) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="lz4" if compress else None, use_threads=False)
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    return sink.getvalue()


def decode(value: bytes) -> pa.Table:
    return pa.ipc.open_stream(value, options=pa.ipc.IpcReadOptions(use_threads=False)).read_all()


def write_record(stream: BinaryIO, key: bytes, value: pa.Buffer) -> None:
    stream.write(_LENGTH.pack(len(key)) + key + _LENGTH.pack(len(value)))
    stream.write(value)


def read_records(stream: BinaryIO) -> Iterator[Record]:
    while header := stream.read(_LENGTH.size):
        yield _field(stream, header), _field(stream, stream.read(_LENGTH.size))


def _field(stream: BinaryIO, header: bytes) -> bytes:
    if len(header) == _LENGTH.size:
        (length,) = _LENGTH.unpack(header)
        if len(data := stream.read(length)) == length:
            return data
    raise EOFError("the shuffle ended in the middle of a record")
