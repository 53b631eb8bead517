"""The standing agent's end of its links: it registers its site, and answers what coordinators post."""

import os
import socket
import threading
import time
import uuid
from collections import deque
from dataclasses import dataclass
from functools import partial

from pigout.agent.messages import Failed, Progress, Request
from pigout.remote.protocol import LinkError, Timing, unpack
from pigout.remote.service import Served, Service, log
from pigout.remote.standing.layout import Answer, Registration, SiteNodes, Taken, znode_data
from pigout.remote.standing.session import Session

_TICK_SECONDS = 0.25
"""How often it looks at its clock and its load. A request wakes it at once."""
_FAREWELL_SECONDS = 5
_MOST_REMEMBERED = 10_000


@dataclass
class _Exchange:
    answer: bytes
    final: bool = False
    unseen_since: float | None = None
    """A request goes when its reply has been read, but also for a while when its coordinator's session expires."""


class StandingServer:
    def __init__(self, agent: Served, site: str, address: str, timing: Timing) -> None:
        self._agent, self._site, self._timing = agent, site, timing
        self._service, self._nodes = Service(agent), SiteNodes(site)
        self._session = Session(address, timing)
        self._process, self._host = uuid.uuid4().hex[:16], socket.gethostname()
        self._exchanges: dict[str, _Exchange] = {}
        self._forgotten: deque[str] = deque(maxlen=_MOST_REMEMBERED)
        self._stop_asked = False

    def stop(self) -> None:
        """Makes `serve` return. Takes no lock, so that a signal handler may call it."""
        self._stop_asked = True

    def serve(self) -> None:
        """Raises LinkError if ZooKeeper cannot be used, or the site has another agent."""
        try:
            if self._register():
                log.info("site `%s` is served through ZooKeeper at %s", self._site, self._session.address)
                try:
                    self._serve_until_stopped()
                finally:
                    self._wind_down()
        finally:
            self._session.close()

    def _register(self) -> bool:
        """An agent that crashed stays registered until its session expires, so a successor waits that long."""
        self._session.make_folder(self._nodes.requests)
        self._session.make_folder(self._nodes.replies)
        deadline = None
        with self._session.changed:
            while not self._stop_asked:
                self._session.check()
                self._publish_load()
                if rival := self._rival():
                    if deadline is None:
                        log.info("site `%s` is registered to %s; waiting in case that has died", self._site, rival)
                        deadline = time.monotonic() + 2 * self._timing.session
                    elif time.monotonic() > deadline:
                        raise self._second_agent(rival)
                elif (seen := self._session.look(self._nodes.agent)) and seen.data and self._session.online:
                    return True
                self._session.changed.wait(_TICK_SECONDS)
        return False

    def _serve_until_stopped(self) -> None:
        connected = True
        with self._session.changed:
            while not self._stop_asked:
                self._session.check(patient=True)
                if rival := self._rival():
                    raise self._second_agent(rival)
                if connected != self._session.online:
                    connected = not connected
                    log.info("ZooKeeper is back" if connected else "ZooKeeper is lost; work goes on meanwhile")
                self._attend()
                self._session.changed.wait(_TICK_SECONDS)

    def _wind_down(self) -> None:
        (stopper := threading.Thread(target=self._service.stop, args=(self._timing.wind_down,), daemon=True)).start()
        with self._session.changed:
            while stopper.is_alive():
                self._attend()
                self._session.changed.wait(_TICK_SECONDS)
            # The replies end with the session, so their coordinators need a moment to read them.
            deadline = time.monotonic() + _FAREWELL_SECONDS
            while self._session.online and self._requests() and time.monotonic() < deadline:
                self._attend()
                self._session.changed.wait(_TICK_SECONDS)

    def _rival(self) -> str | None:
        if not (seen := self._session.look(self._nodes.agent)) or seen.data is None:
            return None
        try:
            holder: Registration = unpack(seen.data, Registration, "another agent")
        except LinkError:
            return "an agent of another release"
        return None if holder.process == self._process else f"process {holder.pid} on {holder.host}"

    def _second_agent(self, rival: str) -> LinkError:
        return LinkError(f"site `{self._site}` already has an agent, {rival}", "stop that one first")

    def _publish_load(self) -> None:
        registration = Registration(self._process, self._host, os.getpid(), self._agent.load())
        self._session.hold(self._nodes.agent, znode_data(registration))

    def _requests(self) -> dict[str, bytes]:
        posted = self._session.children(self._nodes.requests)
        return {name: data for name, data in posted.items() if name.startswith(self._process)}

    def _attend(self) -> None:
        self._publish_load()
        requests, now = self._requests(), time.monotonic()
        for name, data in requests.items():
            if name not in self._exchanges:
                self._take(name, data)
        for name, exchange in list(self._exchanges.items()):
            if name in requests:
                exchange.unseen_since = None
                self._session.hold(self._nodes.reply(name), exchange.answer)
            elif exchange.unseen_since is None:
                exchange.unseen_since = now
                self._session.release(self._nodes.reply(name))
            elif self._session.online and now - exchange.unseen_since > self._timing.grace:
                del self._exchanges[name]
                self._forgotten.append(name)
                self._service.abandon(name)

    def _take(self, name: str, data: bytes) -> None:
        self._exchanges[name] = exchange = _Exchange(znode_data(Taken()))
        answer = partial(self._answer, exchange)
        try:
            if name in self._forgotten:
                raise LinkError(
                    f"its agent lost touch with this run for over {self._timing.grace:g} s, and gave it up",
                    "submit the script again",
                )
            self._service.start(name, unpack(data, Request, "the coordinator"), answer, answer)
        except LinkError as error:
            log.info("a request is refused: %s", error)
            answer(Failed(str(error)))

    def _answer(self, exchange: _Exchange, answer: Answer) -> None:
        try:
            data = znode_data(answer)
        except LinkError as error:
            data = znode_data(Failed(str(error)))
        with self._session.changed:
            if not exchange.final:
                exchange.answer, exchange.final = data, not isinstance(answer, Progress)
                self._session.changed.notify_all()
