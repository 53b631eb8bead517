"""What passes between a coordinator and the agent that it started on a gateway.

The agent first prints its greeting on a line of its own, after whatever the gateway's shell may have printed. All that
follows is frames. The coordinator numbers each call, and the agent ends it with one `Returned` or `Raised`.
"""

import builtins
import re
from typing import Literal, TypeAlias

from msgspec import Struct

from pigout.agent.messages import Progress
from pigout.federation.sites import Federation
from pigout.remote.protocol import PROTOCOL

GREETING = f"\npigout-runtime agent, protocol {PROTOCOL}\n".encode()
ANY_GREETING = re.compile(rb"pigout-runtime agent, protocol (\d{1,9})\n")


class Frame(Struct, frozen=True, tag=True, array_like=True):
    pass


class Beat(Frame, frozen=True):
    """Shows that the sender is alive."""


class Begin(Frame, frozen=True):
    """The coordinator's first frame."""

    federation: Federation
    grace: float


class Ask(Frame, frozen=True):
    request: bytes
    """Packed, like the reply that it returns."""


class AskLoad(Frame, frozen=True):
    pass


class OnPaths(Frame, frozen=True):
    method: Literal["status", "entries", "blocks", "make_folder", "check_writable", "rename", "delete"]
    paths: tuple[str, ...]


class Open(Frame, frozen=True):
    """Returns the file's size. Later calls name the file by this call's number."""

    path: str
    create: bool


class Read(Frame, frozen=True):
    file: int
    offset: int
    length: int


class Write(Frame, frozen=True):
    file: int
    data: bytes


class Close(Frame, frozen=True):
    file: int


Action: TypeAlias = Ask | AskLoad | OnPaths | Open | Read | Write | Close


class Call(Frame, frozen=True):
    number: int
    action: Action


class Advanced(Frame, frozen=True):
    number: int
    progress: Progress


class Returned(Frame, frozen=True):
    number: int
    value: bytes
    """In msgpack, but for what a `Read` or an `Ask` returns."""


class Raised(Frame, frozen=True):
    number: int
    kind: str
    errno: int | None
    text: str
    filename: str | None

    @staticmethod
    def of(number: int, error: Exception) -> "Raised":
        if not isinstance(error, OSError):
            return Raised(number, "OSError", None, _sendable(f"the agent on the gateway failed: {error!r}"), None)
        kind = next(kind for kind in type(error).__mro__ if kind.__module__ == "builtins").__name__
        if error.errno is None or error.strerror is None:
            return Raised(number, kind, None, _sendable(error), None)
        return Raised(
            number, kind, error.errno, _sendable(error.strerror), error.filename and _sendable(error.filename)
        )

    def error(self) -> OSError:
        named = getattr(builtins, self.kind, None)
        kind = named if isinstance(named, type) and issubclass(named, OSError) else OSError
        if self.errno is None:
            return kind(self.text)
        return kind(self.errno, self.text, self.filename) if self.filename else kind(self.errno, self.text)


ToAgent: TypeAlias = Beat | Begin | Call
ToCoordinator: TypeAlias = Beat | Advanced | Returned | Raised


def _sendable(value: object) -> str:
    return str(value).encode(errors="backslashreplace").decode()
