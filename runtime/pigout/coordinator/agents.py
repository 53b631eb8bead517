"""The coordinator's way to each site's agent."""

import threading
from typing import TypeVar

from pigout.agent.agent import Agent
from pigout.agent.link import AgentLink, OnProgress, ignore_progress
from pigout.agent.messages import Failed, Reply, Request
from pigout.errors import RunError
from pigout.federation.sites import Federation
from pigout_streaming.files.interface import FileSystem

T = TypeVar("T")


class Agents:
    """Links to agents, each made when it is first needed."""

    def __init__(self, federation: Federation) -> None:
        self._federation = federation
        self._lock = threading.Lock()
        self._links: dict[str, AgentLink] = {}

    def _link(self, site: str) -> AgentLink:
        with self._lock:
            if site not in self._links:
                self._links[site] = Agent(self._federation, site)
            return self._links[site]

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
        return self._link(site).files

    def close(self) -> None:
        for link in self._links.values():
            link.close()
