"""The stored form of a run: a folder that every later release must be able to open.

Within one FORMAT, a structure that is stored here may only gain fields that have defaults. That holds for the
machine's events and the agents' answers in them too. The stages' specifications change more often than that, so they
are kept apart, in a file that looking after a run never needs.
"""

import json
import os
import typing
from pathlib import Path
from typing import Any, TypeAlias

import msgspec
from msgspec import Struct

from pigout.coordinator.machine import Advanced, Answered, Began, Happening, Interrupted, Refused

FORMAT = 1

JOURNAL = "journal.jsonl"
"""A `Header`, then one `Entry` a line. The coordinator holds an exclusive `flock` on it for as long as it lives."""
PLAN = "plan.json"
LATER_PLAN = "plan-{phase}.json"
ENDING = "end.json"
REPORT = "report.json"
CANCEL = "cancel"
"""An empty file that asks the coordinator to cancel the run."""

FinalState: TypeAlias = typing.Literal["succeeded", "failed", "cancelled", "died"]


class Step(Struct, frozen=True, omit_defaults=True):
    """The outline of a piece of work."""

    id: str
    kind: typing.Literal["stage", "transfer", "commit", "command"]
    site: str
    target: str | None = None
    outputs: tuple[str, ...] = ()
    command: str | None = None


class Header(Struct, frozen=True):
    format: int
    run: str
    started: float
    """Seconds since the epoch."""
    script: str
    text: str
    federation: str | None
    """The absolute path of the federation file."""
    working_folder: str
    host: str
    pid: int
    steps: tuple[Step, ...]
    scratch: dict[str, tuple[str, ...]]
    phases: int = 1
    """The steps and the scratch folders above are those of the first."""


class Started(Happening, frozen=True):
    """The machine's decision, written down so that a reader need not decide as that release did."""

    work: str
    attempt: int


class Outlined(Happening, frozen=True):
    """Stands for the machine's `Extended`, whose plan has a file of its own."""

    phase: int
    steps: tuple[Step, ...]
    scratch: dict[str, tuple[str, ...]]


Entry: TypeAlias = Began | Advanced | Answered | Interrupted | Refused | Started | Outlined


class Ending(Struct, frozen=True):
    state: FinalState
    error: str | None
    seconds: float
    uncleaned: tuple[str, ...]
    """The sites that may still hold something of the run."""


def runs_folder() -> Path:
    if home := os.environ.get("PIGOUT_HOME"):
        return Path(home, "runs")
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state", "pigout", "runs")


def encode(value: object) -> bytes:
    # msgspec's own JSON refuses the surrogates that stand for a path's bytes that are not UTF-8.
    return json.dumps(msgspec.to_builtins(value, str_keys=True), separators=(",", ":")).encode() + b"\n"


def decode(data: bytes, kind: Any) -> Any:
    """Raises ValueError."""
    try:
        return msgspec.convert(json.loads(data), kind, str_keys=True)
    except (msgspec.ValidationError, RecursionError) as error:
        raise ValueError(str(error)) from error


def write_whole(file: Path, data: bytes) -> None:
    """A reader sees the old content or the new, and never a part."""
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        draft.write_bytes(data)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
