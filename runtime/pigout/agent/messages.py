"""What a coordinator asks of an agent, and what it is told. All of it is plain data."""

from typing import TypeAlias

from msgspec import Struct

from pigout.placement.estimates import InputProfile
from pigout.stages.run_plan import Commit, Transfer
from pigout_streaming.files import Storage
from pigout_streaming.files.interface import Entry
from pigout_streaming.model.stage import Stage, UserFiles


class Message(Struct, frozen=True, tag=True, tag_field="kind"):
    pass


class Inspect(Message, frozen=True):
    """Looks at inputs and at the places of outputs, and changes nothing."""

    inputs: tuple[UserFiles, ...]
    outputs: tuple[str, ...]


class Inspection(Message, frozen=True):
    inputs: tuple[InputProfile | str, ...]
    """Each input's profile, or why it cannot be read."""
    outputs: tuple[tuple[bool, Entry], ...]
    """Whether each output exists, and the closest thing above it that does."""


class RunStage(Message, frozen=True):
    run: str
    stage: Stage
    attempt: int
    scratch: str


class Written(Struct, frozen=True):
    rows: int
    bytes: int


class StageDone(Message, frozen=True):
    engine: str
    map_tasks: int
    reduce_tasks: int
    input_bytes: int
    loaded_bytes: int
    """The part of `input_bytes` that was the user's files rather than the run's own."""
    written: dict[str, Written]
    """By folder."""
    warnings: dict[str, int]


class SendDataset(Message, frozen=True):
    run: str
    transfer: Transfer
    attempt: int
    target: Storage


class Sent(Message, frozen=True):
    bytes: int


class CommitOutputs(Message, frozen=True):
    commit: Commit


class ReadFolder(Message, frozen=True):
    """Asks for the bytes of a folder's parts, as if they were one file, from an offset on."""

    folder: str
    offset: int


class Chunk(Message, frozen=True):
    data: bytes
    """Empty at the end."""


class Cancel(Message, frozen=True):
    run: str


class CleanUp(Message, frozen=True):
    run: str
    folders: tuple[str, ...]


class Done(Message, frozen=True):
    pass


class Failed(Message, frozen=True):
    message: str
    bytes_sent: int = 0


Request: TypeAlias = Inspect | RunStage | SendDataset | CommitOutputs | ReadFolder | Cancel | CleanUp
Reply: TypeAlias = Inspection | StageDone | Sent | Chunk | Done | Failed
