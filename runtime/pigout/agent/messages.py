"""What a coordinator asks of an agent, and what it is told. All of it is plain data."""

from typing import TypeAlias

from msgspec import Struct

from pigout.placement.estimates import InputProfile
from pigout.stages.run_plan import Commit, FileAction
from pigout.storage.file_actions import Match
from pigout.transfer.messages import TransferReply, TransferRequest
from pigout_streaming.files.interface import Entry
from pigout_streaming.model.formats import Format, Layout
from pigout_streaming.model.stage import Stage, UserFiles


class Message(Struct, frozen=True, tag=True, tag_field="kind"):
    pass


class Peek(Message, frozen=True):
    """Asks what a loader finds out about some files before it reads their rows."""

    paths: tuple[str, ...]
    format: Format


class Peeked(Message, frozen=True):
    layout: Layout | str
    """Or why the files cannot be read."""


class Inspect(Message, frozen=True):
    """Looks at inputs and at the places of outputs, and changes nothing."""

    inputs: tuple[UserFiles, ...]
    outputs: tuple[str, ...]


class Inspection(Message, frozen=True):
    inputs: tuple[InputProfile | str, ...]
    """Each input's profile, or why it cannot be read."""
    outputs: tuple[tuple[bool, Entry] | str, ...]
    """Whether each output exists and the closest folder above it that does, or why it cannot be written."""


class RunStage(Message, frozen=True):
    run: str
    stage: Stage
    attempt: int
    scratch: str
    properties: dict[str, str] = {}
    """What the script SETs."""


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
    job: str | None = None
    counters: dict[str, int] = {}
    log: str = ""
    places: dict[str, str] = {}
    """For a warning's message, the first `file:line` that gave it."""
    by_input: dict[str, dict[str, int]] = {}
    """For a warning's message, how much of its count each input gave, by the input's paths."""


class CommitOutputs(Message, frozen=True):
    commit: Commit


class SettleOutputs(Message, frozen=True):
    """Follows a commit, once every site has answered: keeps the new outputs, or takes them back."""

    commit: Commit
    keep: bool


class Find(Message, frozen=True):
    """Looks `depth` levels into each folder that matches, or all the way if that is negative."""

    pattern: str
    is_glob: bool
    depth: int = 0


class Found(Message, frozen=True):
    matches: tuple[Match, ...]
    above: Entry
    """What is at the closest path above the pattern that exists."""


class ChangeFiles(Message, frozen=True):
    run: str
    actions: tuple[FileAction, ...]


class Cancel(Message, frozen=True):
    run: str


class CleanUp(Message, frozen=True):
    """Also kills any YARN job that the run left behind. The first folder is the run's scratch folder."""

    run: str
    folders: tuple[str, ...]


class Diagnose(Message, frozen=True):
    """Checks the site from where its agent runs."""


class Check(Struct, frozen=True):
    name: str
    passed: bool
    detail: str
    remedy: str = ""


class Diagnosis(Message, frozen=True):
    checks: tuple[Check, ...]


class Done(Message, frozen=True):
    pass


class Failed(Message, frozen=True):
    message: str
    bytes_sent: int = 0
    log: str = ""
    """The end of what the engine and the failed task wrote."""


class Progress(Message, frozen=True):
    """News of a stage that is running. The shares are from 0 to 1."""

    mapped: float
    reduced: float
    job: str | None = None
    """YARN's name for it."""


class Load(Struct, frozen=True):
    slots: int
    stages: int
    """Stages and transfers under way."""
    runs: int


Request: TypeAlias = (
    Peek | Inspect | RunStage | CommitOutputs | SettleOutputs | Find | ChangeFiles | Cancel | CleanUp | Diagnose
    | TransferRequest
)  # fmt: skip
Reply: TypeAlias = Peeked | Inspection | Found | StageDone | Diagnosis | Done | Failed | TransferReply
