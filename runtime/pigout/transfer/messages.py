"""What a coordinator asks of the agents at the ends of a transfer."""

from typing import TypeAlias

from msgspec import Struct

from pigout.stages.run_plan import Transfer


class TransferMessage(Struct, frozen=True, tag=True, tag_field="kind"):
    pass


class SendDataset(TransferMessage, frozen=True):
    run: str
    transfer: Transfer
    attempt: int


class Sent(TransferMessage, frozen=True):
    bytes: int


class NotSent(TransferMessage, frozen=True):
    message: str
    bytes: int


TransferRequest: TypeAlias = SendDataset
"""Each has a `run`."""
TransferReply: TypeAlias = Sent | NotSent
