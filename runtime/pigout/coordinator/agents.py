"""The coordinator's way to each site's agent."""

import threading
from typing import TypeVar

from pigout.agent.agent import Agent
from pigout.agent.messages import Failed, Reply, Request
from pigout.errors import RunError
from pigout.federation.sites import Federation

T = TypeVar("T")


class Agents:
    """Each site's agent runs in this process, and starts when it is first needed."""

    def __init__(self, federation: Federation) -> None:
        self._federation = federation
        self._lock = threading.Lock()
        self._agents: dict[str, Agent] = {}

    def send(self, site: str, request: Request) -> Reply:
        with self._lock:
            if site not in self._agents:
                self._agents[site] = Agent(self._federation.sites[site])
        return self._agents[site].handle(request)

    def ask(self, site: str, request: Request, expected: type[T]) -> T:
        """Raises RunError if the agent fails."""
        reply = self.send(site, request)
        if isinstance(reply, Failed):
            raise RunError(f"site `{site}`: {reply.message}")
        assert isinstance(reply, expected), reply
        return reply
