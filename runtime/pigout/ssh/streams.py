"""Reads and writes one SFTP file with many large requests in flight.

paramiko's own files use 32 KB requests, poll while they prefetch, and drop the errors of pipelined writes. So it opens
and closes each file, and between the two these classes have its channel to themselves.
"""

import errno
import struct
from collections import deque

import paramiko

_READ, _WRITE, _STATUS, _DATA = 5, 6, 101, 103
_OK, _END_OF_FILE, _DENIED = 0, 1, 3
_MOST_IN_FLIGHT = 4 << 20
_READS_AHEAD = 4
_LARGEST_ANSWER = 1 << 20

_OPENSSH_REQUEST = 255 << 10
_PORTABLE_REQUEST = 32 << 10
"""The most that every server must take."""


class _Requests:
    def __init__(self, channel: paramiko.Channel, handle: bytes) -> None:
        self._channel, self._handle = channel, struct.pack(">I", len(handle)) + handle
        self.size = _OPENSSH_REQUEST if "OpenSSH" in channel.get_transport().remote_version else _PORTABLE_REQUEST
        self.waiting: deque[tuple[int, int]] = deque()
        """The number and length of each request that has not been collected."""
        self.bytes_waiting = 0
        self._count = 0
        self._early: dict[int, bytes] = {}

    def send(self, kind: int, offset: int, length: int, data: bytes | memoryview = b"") -> None:
        self._count += 1
        head = struct.pack(">IBI", 17 + len(self._handle) + len(data), kind, self._count)
        packet = b"".join((head, self._handle, struct.pack(">QI", offset, length), data))
        step, sent = self._channel.out_max_packet_size - 64, 0
        while sent < len(packet):
            if not (taken := self._channel.send(packet[sent : sent + step])):
                raise EOFError
            sent += taken
        self.waiting.append((self._count, length))
        self.bytes_waiting += length

    def collect(self) -> tuple[bytes, int]:
        """The data that answers the oldest request, and the length of that request."""
        number, length = self.waiting.popleft()
        self.bytes_waiting -= length
        while number not in self._early:
            size, kind, answered, field = struct.unpack(">IBII", self._receive(13))
            if kind not in (_STATUS, _DATA) or not 9 <= size <= _LARGEST_ANSWER:
                raise paramiko.SFTPError("it does not speak SFTP")
            rest = self._receive(size - 9)
            if kind == _STATUS and field == _DENIED:
                raise PermissionError(errno.EACCES, "Permission denied")
            if kind == _STATUS and field not in (_OK, _END_OF_FILE):
                raise OSError(errno.EIO, paramiko.Message(rest).get_string().decode(errors="replace"))
            self._early[answered] = rest[:field] if kind == _DATA else b""
        return self._early.pop(number), length

    def _receive(self, size: int) -> bytes:
        pieces = []
        while size:
            if not (piece := self._channel.recv(size)):
                raise EOFError
            pieces.append(piece)
            size -= len(piece)
        return b"".join(pieces)


class Upload:
    def __init__(self, channel: paramiko.Channel, handle: bytes) -> None:
        self._requests = _Requests(channel, handle)
        self._offset = 0

    def write(self, data: bytes, /) -> None:
        requests, view = self._requests, memoryview(data)
        for start in range(0, len(data), requests.size):
            piece = view[start : start + requests.size]
            requests.send(_WRITE, self._offset, len(piece), piece)
            self._offset += len(piece)
            # Counting requests too keeps the unread answers to tiny writes few.
            while requests.bytes_waiting > _MOST_IN_FLIGHT or len(requests.waiting) > 256:
                requests.collect()

    def finish(self) -> None:
        while self._requests.waiting:
            self._requests.collect()


class Download:
    def __init__(self, channel: paramiko.Channel, handle: bytes, length: int) -> None:
        self._requests, self._length = _Requests(channel, handle), length
        self._asked = self._given = 0

    def read(self, size: int, /) -> bytes:
        """Asks ahead in proportion to `size`, so that a throttled reader causes no burst. `size` must not shrink."""
        requests = self._requests
        while self._asked < self._length and requests.bytes_waiting < min(_READS_AHEAD * size, _MOST_IN_FLIGHT):
            length = min(size, requests.size, self._length - self._asked)
            requests.send(_READ, self._asked, length)
            self._asked += length
        if not requests.waiting:
            return b""
        data, length = requests.collect()
        self._given += len(data)
        if len(data) < length:
            # The server has a lower limit, so what was asked ahead would leave gaps.
            self.finish()
            self._asked, requests.size = self._given, max(len(data), 1)
        return data

    def finish(self) -> None:
        while self._requests.waiting:
            self._requests.collect()
