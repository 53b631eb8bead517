"""Times a command and finds the peak memory of its largest process. Needs Linux's /proc."""

import os
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

SAMPLE_SECONDS = 0.02


class CommandFailed(Exception):
    pass


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_bytes: int


def measure(command: Sequence[str | Path], folder: Path, environment: Mapping[str, str]) -> Measurement:
    """Runs a command in `folder`, with `environment` added to this process's own."""
    log, finished = folder / "log", threading.Event()
    with log.open("wb") as sink, ThreadPoolExecutor(1) as sampler:
        start = time.perf_counter()
        with subprocess.Popen(
            command, cwd=folder, env={**os.environ, **environment}, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink
        ) as process:
            peak = sampler.submit(_peak_bytes, process.pid, finished)
            try:
                status = process.wait()
                seconds = time.perf_counter() - start
            finally:
                finished.set()
    if status != 0:
        raise CommandFailed(f"{Path(command[0]).name} exited {status}:\n{log.read_text(errors='replace')[-2000:]}")
    return Measurement(seconds, peak.result())


def _peak_bytes(root: int, finished: threading.Event) -> int:
    """The highest VmHWM of `root` and its descendants.

    The usage that `wait` reports would miss any worker that its parent does not wait for.
    """
    family, seen, peak = {root}, {root}, 0
    while True:
        running = {int(name) for name in os.listdir("/proc") if name.isdigit()}
        parents = {pid: _status_number(pid, b"PPid") for pid in running - seen}
        seen = running
        while children := {pid for pid, parent in parents.items() if parent in family} - family:
            family |= children
        family &= running
        peak = max([peak, *(1024 * _status_number(pid, b"VmHWM") for pid in family)])
        if finished.wait(SAMPLE_SECONDS):
            return peak


def _status_number(pid: int, name: bytes) -> int:
    """A number from a process's status, or 0 once the process has ended."""
    try:
        status = Path(f"/proc/{pid}/status").read_bytes()
    except OSError:
        return 0
    _, found, rest = status.partition(b"\n" + name + b":")
    return int(rest.split(maxsplit=1)[0]) if found else 0
