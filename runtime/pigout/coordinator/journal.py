"""A run's record under $PIGOUT_HOME: its plan, then each event, one line of JSON at a time."""

import os
from pathlib import Path
from typing import BinaryIO

import msgspec
from msgspec import Struct

from pigout.coordinator.machine import Event, RunMachine
from pigout.errors import UsageError
from pigout.stages.run_plan import RunPlan

FORMAT = 1


class Header(Struct, frozen=True):
    format: int
    started: float
    """Seconds since the epoch."""
    script: str
    plan: RunPlan


def runs_folder() -> Path:
    if home := os.environ.get("PIGOUT_HOME"):
        return Path(home, "runs")
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state", "pigout", "runs")


class Journal:
    def __init__(self, header: Header) -> None:
        self.folder = runs_folder() / header.plan.run
        try:
            self.folder.mkdir(mode=0o700, parents=True)
            self._file: BinaryIO = (self.folder / "journal.jsonl").open("xb", buffering=0)
            self.append(header)
        except OSError as error:
            raise UsageError(f"cannot keep the run's record: {error}; set PIGOUT_HOME to a writable folder") from error

    def append(self, record: Header | Event) -> None:
        self._file.write(msgspec.json.encode(record) + b"\n")

    def close(self) -> None:
        self._file.close()


def replay(folder: Path) -> RunMachine:
    """The state of a run as its journal has it. A last line that was cut short never happened."""
    first, *lines = (folder / "journal.jsonl").read_bytes().split(b"\n")[:-1]
    machine = RunMachine(msgspec.json.decode(first, type=Header).plan)
    for line in lines:
        machine.handle(msgspec.json.decode(line, type=Event))
    return machine
