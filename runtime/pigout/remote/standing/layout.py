"""The znodes of one site, below the path that the federation file gives.

    sites/SITE/agent                 the agent's `Registration`
    sites/SITE/requests/PROCESS-ID   a `Request`, for the agent process that it names and no other
    sites/SITE/replies/PROCESS-ID    `Taken`, then each `Progress`, then the `Reply`

All three are ephemeral and belong to their writers, so whoever dies leaves nothing. A coordinator keeps a request there
until it has read the reply, and an agent keeps a reply there only while it sees the request.
"""

from typing import TypeAlias

from msgspec import Struct

from pigout.agent.messages import Load, Message, Progress, Reply
from pigout.remote.protocol import pack, too_large

_MOST_BYTES = 1_000_000
"""ZooKeeper drops the connection that sends it a packet of 1 MiB."""


class Registration(Struct, frozen=True):
    process: str
    """New each time that an agent starts."""
    host: str
    pid: int
    load: Load


class Taken(Message, frozen=True):
    pass


Answer: TypeAlias = Taken | Progress | Reply


class SiteNodes:
    def __init__(self, site: str) -> None:
        self.agent = f"sites/{site}/agent"
        self.requests = f"sites/{site}/requests"
        self.replies = f"sites/{site}/replies"

    def request(self, name: str) -> str:
        return f"{self.requests}/{name}"

    def reply(self, name: str) -> str:
        return f"{self.replies}/{name}"


def znode_data(message: object) -> bytes:
    if len(data := pack(message)) > _MOST_BYTES:
        raise too_large(len(data), f"ZooKeeper holds at most {_MOST_BYTES:,}")
    return data
