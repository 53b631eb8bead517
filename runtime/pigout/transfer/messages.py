"""What a coordinator asks of the agents at the ends of a transfer. No message names more than a page of parts."""

from typing import Literal, TypeAlias

from msgspec import Struct

from pigout.stages.run_plan import Transfer

Action: TypeAlias = Literal["checksum", "spool", "push", "pull", "unspool", "read back"]
Way: TypeAlias = Literal["direct", "webhdfs", "sftp", "relay"]


class Part(Struct, frozen=True, array_like=True):
    name: str
    size: int


class TransferMessage(Struct, frozen=True, tag=True, tag_field="kind"):
    pass


class Shipment(TransferMessage, frozen=True):
    """About one attempt at a transfer."""

    run: str
    transfer: Transfer
    attempt: int


class ListParts(Shipment, frozen=True):
    start: int


class Listed(TransferMessage, frozen=True):
    parts: tuple[Part, ...]
    total: int


class OpenSpool(Shipment, frozen=True):
    pass


class SpoolOpened(TransferMessage, frozen=True):
    folder: str


class ExpectParts(Shipment, frozen=True):
    """Makes the folder in which the parts gather at the target."""


class HandleParts(Shipment, frozen=True):
    action: Action
    way: Way
    parts: tuple[Part, ...]
    spool: str | None = None
    """On the gateway, where the route has one."""


class Handled(TransferMessage, frozen=True):
    checksums: tuple[int | None, ...]
    """One for each part before the first that failed. None where the action takes none."""
    bytes: int
    """What crossed between sites."""
    problem: str | None = None
    lasting: bool = False
    """Whether trying again is of no use."""


class DropSpooled(Shipment, frozen=True):
    parts: tuple[Part, ...]


class CommitParts(Shipment, frozen=True):
    pass


class HaltParts(Shipment, frozen=True):
    """Stops this attempt, and no other work of the run."""


class WriteProbe(Shipment, frozen=True):
    """Makes the transfer's dataset, of `expected_bytes` of noise."""


class Noted(TransferMessage, frozen=True):
    pass


class Sent(TransferMessage, frozen=True):
    bytes: int


TransferRequest: TypeAlias = (
    ListParts | OpenSpool | ExpectParts | HandleParts | DropSpooled | CommitParts | HaltParts | WriteProbe
)
TransferReply: TypeAlias = Listed | SpoolOpened | Handled | Noted | Sent
