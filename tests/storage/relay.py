"""A TCP relay on loopback that stands for a network: it records what passes, and can break connections."""

import contextlib
import socket
import threading


class Relay:
    def __init__(self, port, source="127.0.0.1"):
        self.requests = []
        """All that each connection has sent to the server."""
        self.answer_bytes = 0
        self.cut = lambda request: None
        """Given a request, after how many bytes of the answer to hang up, if at all."""
        self._port, self._source = port, source
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _hang_up(self._listener)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=(self._listener.accept()[0],), daemon=True).start()

    def _serve(self, client):
        self.requests.append(request := bytearray())
        with (
            client,
            contextlib.suppress(OSError),
            socket.create_connection(("127.0.0.1", self._port), source_address=(self._source, 0)) as server,
        ):
            threading.Thread(target=_forward, args=(client, server, request), daemon=True).start()
            passed = 0
            try:
                while piece := server.recv(1 << 16):
                    limit = self.cut(request)
                    kept = piece if limit is None else piece[: max(0, limit - passed)]
                    passed += len(kept)
                    self.answer_bytes += len(kept)
                    client.sendall(kept)
                    if kept != piece:
                        break
            finally:
                _hang_up(client, server)


def _forward(client, server, request):
    with contextlib.suppress(OSError):
        while piece := client.recv(1 << 16):
            request += piece
            server.sendall(piece)
    _hang_up(server)


def _hang_up(*connections):
    for connection in connections:
        with contextlib.suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        return reserved.getsockname()[1]
