"""The coordinator's way to one site's agent, wherever that runs."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from pigout.agent.messages import Progress, Reply, Request
from pigout_streaming.files.interface import FileSystem

OnProgress: TypeAlias = Callable[[Progress], None]


def ignore_progress(_: Progress) -> None:
    pass


class AgentLink(Protocol):
    """Any number of threads may use one link at once."""

    def handle(self, request: Request, on_progress: OnProgress = ignore_progress) -> Reply:
        """Waits for the reply. An agent that cannot be reached, or is lost, gives `Failed` with the remedy."""
        ...

    @property
    def files(self) -> FileSystem:
        """The site's storage as this process can reach it, for what a DUMP prints and what is relayed."""
        ...

    def close(self) -> None: ...
