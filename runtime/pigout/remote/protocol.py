"""What the two ends of any remote link agree on."""

import zlib
from typing import Any

import msgspec
from msgspec import Struct

from pigout.errors import RunError

PROTOCOL = 2
"""Raise this with any change to a message, or to a type that one holds."""

_MOST_PLAIN_BYTES = 64_000_000
_SAME_RELEASE = "install the same release of pigout-runtime at both ends"


class Timing(Struct, frozen=True):
    """The time limits of a link, in seconds."""

    connect: float = 15
    """For ZooKeeper to answer at first, or for an agent to start on a gateway."""
    session: float = 10
    """Of silence, after which ZooKeeper ends a session."""
    arrival: float = 5
    """For an agent to register, unless it is known to be at work."""
    grace: float = 45
    """For the other end to come back, once it is lost."""
    wind_down: float = 20
    """For cancelled work to end, when an agent stops."""


STANDARD_TIMING = Timing()


class LinkError(RunError):
    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(f"{problem}; {remedy}")
        self.problem, self.remedy = problem, remedy


class _Envelope(Struct, frozen=True):
    """The one shape that no release may change."""

    protocol: int
    body: bytes


def check_protocol(theirs: int, sender: str) -> None:
    if theirs != PROTOCOL:
        raise LinkError(
            f"{sender} speaks protocol {theirs}, but the other end speaks protocol {PROTOCOL}", _SAME_RELEASE
        )


def pack(message: object) -> bytes:
    """Compressed, and marked with the protocol's version."""
    try:
        plain = msgspec.msgpack.encode(message)
    except UnicodeEncodeError as error:
        raise LinkError(
            f"{error.object[:200]!a} is not UTF-8, so it cannot pass between an agent and its coordinator", "rename it"
        ) from error
    if len(plain) > _MOST_PLAIN_BYTES:
        raise too_large(len(plain), f"a link carries at most {_MOST_PLAIN_BYTES:,}")
    return msgspec.msgpack.encode(_Envelope(PROTOCOL, zlib.compress(plain)))


def unpack(data: bytes, shape: Any, sender: str) -> Any:
    try:
        envelope = msgspec.msgpack.decode(data, type=_Envelope)
        check_protocol(envelope.protocol, sender)
        plain = zlib.decompressobj().decompress(envelope.body, _MOST_PLAIN_BYTES)
        return msgspec.msgpack.decode(plain, type=shape)
    except (msgspec.DecodeError, zlib.error, UnicodeDecodeError, RecursionError) as error:
        raise LinkError(f"{sender} sent a message that cannot be read ({error})", _SAME_RELEASE) from error


def too_large(size: int, limit: str) -> LinkError:
    return LinkError(
        f"a message between the coordinator and the agent takes {size:,} bytes, and {limit}",
        "split the script, or move its long constants and lists of paths into files and globs; "
        "if it ships large modules or data with REGISTER or SHIP, put those on the nodes instead",
    )
