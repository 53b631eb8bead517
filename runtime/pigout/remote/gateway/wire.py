"""Frames over a stream of bytes: each is a length in four bytes, and then msgpack."""

import contextlib
import threading
from collections.abc import Callable
from typing import Any

import msgspec

from pigout.remote.gateway.frames import Beat, Frame

_MOST_FRAME_BYTES = 65 << 20
_BEATS_IN_A_GRACE = 9


class Wire:
    """Any thread may send, and one receives. `read` gives at most so many bytes, and none at the end."""

    def __init__(self, read: Callable[[int], bytes], write: Callable[[bytes], None], incoming: Any) -> None:
        self._read, self._write = read, write
        self._decoder = msgspec.msgpack.Decoder(incoming)
        self._sending = threading.Lock()

    def send(self, frame: Frame) -> None:
        body = msgspec.msgpack.encode(frame)
        with self._sending:
            self._write(len(body).to_bytes(4) + body)

    def receive(self) -> Any:
        """The next frame that is not a `Beat`. Raises EOFError at the end, and ValueError for what is no frame."""
        while True:
            if (length := int.from_bytes(self._exactly(4))) > _MOST_FRAME_BYTES:
                raise ValueError("something other than the agent wrote to its channel")
            try:
                frame = self._decoder.decode(self._exactly(length))
            except msgspec.DecodeError as error:
                raise ValueError(f"a message cannot be read ({error})") from error
            if not isinstance(frame, Beat):
                return frame

    def keep_alive(self, grace: float, until: threading.Event) -> None:
        """Sends often enough for the other end to take `grace` seconds of silence as a loss."""

        def beat() -> None:
            with contextlib.suppress(OSError):
                while not until.wait(grace / _BEATS_IN_A_GRACE):
                    self.send(Beat())

        threading.Thread(target=beat, daemon=True).start()

    def _exactly(self, length: int) -> bytes:
        pieces = []
        while length:
            if not (piece := self._read(length)):
                raise EOFError
            pieces.append(piece)
            length -= len(piece)
        return b"".join(pieces)
