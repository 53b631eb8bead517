"""The coordinator's end of the link to a site that allows only SSH."""

import threading
import time

import msgspec

from pigout.agent.link import OnProgress, ignore_progress
from pigout.agent.messages import Failed, Load, Reply, Request
from pigout.errors import RunError
from pigout.federation.sites import Federation
from pigout.remote.gateway.channel import AgentChannel
from pigout.remote.gateway.files import GatewayFileSystem
from pigout.remote.gateway.frames import Ask, AskLoad
from pigout.remote.protocol import Timing, pack, unpack


class GatewayLink:
    """An `AgentLink` that starts its agent when it is first used.

    What was pending when an agent is lost fails. The next request starts another, so the run can still be cleaned up.
    """

    def __init__(self, federation: Federation, site: str, timing: Timing) -> None:
        self._federation, self._site, self._timing = federation, site, timing
        self._lock = threading.Lock()
        self._current: AgentChannel | None = None
        self._failure: RunError | None = None
        self._retry_at = 0.0
        self._closed = False
        self.files = GatewayFileSystem(self._channel)

    def handle(self, request: Request, on_progress: OnProgress = ignore_progress) -> Reply:
        try:
            answer = self._channel().call(Ask(pack(request))).result(on_progress)
            reply: Reply = unpack(answer, Reply, "its agent")
        except RunError as error:
            return Failed(str(error))
        return reply

    def load(self) -> Load:
        return msgspec.msgpack.decode(self._channel().call(AskLoad()).result(), type=Load)

    def close(self) -> None:
        # Without the lock, which a thread that is connecting may hold for many seconds.
        self._closed = True
        if self._current:
            self._current.close()

    def _channel(self) -> AgentChannel:
        with self._lock:
            if self._current is None or (self._current.loss and not self._closed):
                self._current = self._start()
            if self._closed:
                self._current.close()
            return self._current

    def _start(self) -> AgentChannel:
        # All the requests that meet one fault are told at once, rather than each after a wait of its own.
        if self._failure and time.monotonic() < self._retry_at:
            raise self._failure
        gateway = self._federation.sites[self._site].gateway
        assert gateway is not None
        try:
            return AgentChannel(self._federation, self._site, gateway, self._timing)
        except RunError as error:
            self._failure, self._retry_at = error, time.monotonic() + self._timing.connect
            raise
