"""The coordinator's way to each site's agent."""

import threading
from contextlib import ExitStack
from typing import TYPE_CHECKING, Protocol, TypeVar

from pigout.agent.link import AgentLink, OnProgress, ignore_progress
from pigout.agent.messages import Failed, Load, Reply, Request
from pigout.errors import RunError
from pigout.federation.location import HERE
from pigout.federation.sites import Federation, Site
from pigout.remote.protocol import STANDARD_TIMING, Timing
from pigout_streaming.files.interface import FileSystem
from pigout_streaming.files.local import LocalFileSystem

if TYPE_CHECKING:
    from pigout.remote.standing.session import Session

T = TypeVar("T")


class _Link(AgentLink, Protocol):
    def load(self) -> Load: ...


class Agents:
    """Links to agents, each made when it is first needed.

    A link reaches its agent only when it is used, so a slow site holds up no other.
    """

    def __init__(self, federation: Federation, timing: Timing = STANDARD_TIMING) -> None:
        self._federation, self._timing = federation, timing
        self._lock = threading.Lock()
        self._links: dict[str, _Link] = {}
        self._session: Session | None = None

    def _link(self, site: str) -> _Link:
        with self._lock:
            if site not in self._links:
                self._links[site] = self._new_link(self._federation.sites[site])
            return self._links[site]

    def _new_link(self, site: Site) -> _Link:
        match site.agent:
            case "local":
                from pigout.agent.agent import Agent

                return Agent(self._federation, site.name)
            case "ssh":
                from pigout.remote.gateway.link import GatewayLink

                return GatewayLink(self._federation, site.name, self._timing)
            case "standing":
                from pigout.remote.standing.link import StandingLink
                from pigout.remote.standing.session import Session

                assert self._federation.zookeeper is not None
                self._session = self._session or Session(self._federation.zookeeper, self._timing)
                return StandingLink(site, self._session)

    def send(self, site: str, request: Request, on_progress: OnProgress = ignore_progress) -> Reply:
        return self._link(site).handle(request, on_progress)

    def ask(self, site: str, request: Request, expected: type[T]) -> T:
        """Raises RunError if the agent fails."""
        reply = self.send(site, request)
        if isinstance(reply, Failed):
            raise RunError(f"site `{site}`: {reply.message}")
        assert isinstance(reply, expected), reply
        return reply

    def files(self, site: str) -> FileSystem:
        return LocalFileSystem("/") if site == HERE else self._link(site).files

    def load(self, site: str) -> Load:
        """Raises RunError if the agent cannot be reached."""
        return self._link(site).load()

    def close(self) -> None:
        with self._lock, ExitStack() as closing:
            if self._session:
                closing.callback(self._session.close)
            for link in self._links.values():
                closing.callback(link.close)
