"""Runs many scripts in one JVM of Apache Pig, which saves seconds of start-up on each."""

import os
import re
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

PIG = Path(__file__).resolve().parent / "apache-pig" / "pig"


def parameter_options(parameters: Mapping[str, object]) -> list[str]:
    """The `-p` options that Pig and pigout-runtime both take."""
    return [word for name, value in parameters.items() for word in ("-p", f"{name}={value}")]


@dataclass(frozen=True)
class PigRun:
    status: int
    stdout: bytes
    log: str

    def causes(self) -> list[str]:
        """The few lines of Pig's long log that say why it failed."""
        return [line[:300] for line in self.log.splitlines() if re.search(r"\bERROR|Exception:|^<", line)][:3]


@dataclass(frozen=True)
class PigBatch:
    process: subprocess.Popen[str]
    scratch: Path

    def run(self, script: Path, parameters: Mapping[str, object]) -> PigRun:
        """Runs a script in local mode. Its paths must be absolute, since the JVM cannot change folder."""
        assert self.process.stdin
        assert self.process.stdout
        stdout, log = self.scratch / "stdout", self.scratch / "log"
        job = [stdout, "-x", "local", *parameter_options(parameters), script]
        print(*job, sep="\t", file=self.process.stdin, flush=True)
        status = self.process.stdout.readline().strip()
        messages = log.read_text(errors="replace")
        os.truncate(log, 0)
        if not status.isdigit():
            raise RuntimeError(f"Pig stopped at {script}:\n{messages[-2000:]}")
        return PigRun(int(status), stdout.read_bytes(), messages)


@contextmanager
def start_pig() -> Iterator[PigBatch]:
    pipe = subprocess.PIPE
    with (
        TemporaryDirectory(prefix="apache-pig-") as scratch,
        Path(scratch, "log").open("ab") as log,
        subprocess.Popen([PIG, "--batch"], cwd=scratch, stdin=pipe, stdout=pipe, stderr=log, encoding="utf-8") as jvm,
    ):
        yield PigBatch(jvm, Path(scratch))
