"""A loopback line that a test can cut."""

import socket
import threading
from contextlib import suppress

_CUT_AFTER_BYTES = 300_000


class Proxy:
    """While `cuts` is above zero, it breaks a connection that has carried much data one way.

    With `freezes`, that connection stays open instead, carries no more, and sets `frozen`.
    """

    def __init__(self, address):
        self._address, self._listener = address, socket.create_server(("127.0.0.1", 0))
        self.port, self.cuts = self._listener.getsockname()[1], 0
        self.freezes, self.frozen = False, threading.Event()
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._closed.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=(self._listener.accept()[0],), daemon=True).start()

    def _serve(self, near):
        with near, socket.create_connection(self._address) as far:
            for line in near, far:
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            (back := threading.Thread(target=self._pass, args=(far, near), daemon=True)).start()
            self._pass(near, far)
            back.join()

    def _pass(self, source, target):
        carried = 0
        with suppress(OSError):
            while data := source.recv(1 << 16):
                with self._lock:
                    carried = carried + len(data) if self.cuts else 0
                    if carried > _CUT_AFTER_BYTES:
                        self.cuts -= 1
                        break
                target.sendall(data)
        if self.freezes and carried > _CUT_AFTER_BYTES:
            self.frozen.set()
            self._closed.wait()
        for line in source, target:
            with suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)
