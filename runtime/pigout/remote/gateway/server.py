"""The agent's end of the link on a gateway: it serves one coordinator on its standard input and output."""

import contextlib
import os
import select
import threading
import time
from collections.abc import Callable

import msgspec

from pigout.agent.messages import Failed, Reply, Request
from pigout.federation.sites import Federation
from pigout.remote.gateway import frames
from pigout.remote.gateway.file_server import FileServer
from pigout.remote.gateway.wire import Wire
from pigout.remote.protocol import LinkError, Timing, pack, unpack
from pigout.remote.service import Served, Service, log

_TICK_SECONDS = 0.25


class GatewayServer:
    def __init__(self, make_agent: Callable[[Federation], Served], timing: Timing) -> None:
        self._make_agent, self._timing = make_agent, timing
        self._grace = timing.grace
        self._stop_asked = False
        # Nothing that this process or a child prints or reads may touch the frames.
        self._input, self._output = os.dup(0), os.dup(1)
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        self._wire = Wire(self._read, self._write, frames.ToAgent)

    def stop(self) -> None:
        """Makes `serve` return. Takes no lock, so that a signal handler may call it."""
        self._stop_asked = True

    def serve(self) -> None:
        """Returns when the coordinator hangs up or falls silent, once the work that it left is cancelled."""
        with contextlib.suppress(EOFError, ConnectionError):
            self._write(frames.GREETING)
            if not isinstance(begin := self._receive(), frames.Begin):
                raise _unreadable()
            self._grace = begin.grace
            self._wire.keep_alive(begin.grace, threading.Event())
            self._serve(self._make_agent(begin.federation))

    def _serve(self, agent: Served) -> None:
        service, files = Service(agent), FileServer(agent.files, self._send)
        try:
            while isinstance(call := self._receive(), frames.Call):
                match action := call.action:
                    case frames.Ask(request):
                        self._start(service, call.number, request)
                    case frames.AskLoad():
                        self._send(frames.Returned(call.number, msgspec.msgpack.encode(agent.load())))
                    case _:
                        files.take(call.number, action)
            raise _unreadable()
        finally:
            # In the background, since its last answers can block on a channel that nobody reads.
            (stopper := threading.Thread(target=service.stop, args=(self._timing.wind_down,), daemon=True)).start()
            stopper.join(self._timing.wind_down + 1)

    def _start(self, service: Service, number: int, packed: bytes) -> None:
        def on_reply(reply: Reply) -> None:
            try:
                self._send(frames.Returned(number, pack(reply)))
            except LinkError as error:
                on_reply(Failed(str(error)))

        try:
            request = unpack(packed, Request, "the coordinator")
        except LinkError as error:
            on_reply(Failed(str(error)))
        else:
            service.start(str(number), request, lambda news: self._send(frames.Advanced(number, news)), on_reply)

    def _receive(self) -> object:
        try:
            return self._wire.receive()
        except ValueError as error:
            raise _unreadable() from error

    def _send(self, frame: frames.Frame) -> None:
        with contextlib.suppress(OSError):  # The reading end notices a channel that has closed.
            self._wire.send(frame)

    def _read(self, most: int) -> bytes:
        deadline = time.monotonic() + self._grace
        while not self._stop_asked:
            if select.select([self._input], [], [], _TICK_SECONDS)[0]:
                return os.read(self._input, most)
            if time.monotonic() > deadline:
                log.info("the coordinator has been silent for %g s", self._grace)
                break
        return b""

    def _write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(self._output, rest) :]


def _unreadable() -> LinkError:
    return LinkError(
        "the agent cannot read what its coordinator sent", "install the same release of pigout-runtime at both ends"
    )
