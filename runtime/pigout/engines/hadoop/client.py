"""Runs Hadoop's `mapred` command on the agent's host."""

import os
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from pigout.engines.hadoop.client_log import ClientLog
from pigout.errors import RunError

_PATIENCE_SECONDS = 10
"""Left alone, the client would try a dead server for a quarter of an hour."""
_OUTAGE_SECONDS = 300
"""The same for a job that has started, which outlives a restart of the resource manager."""
_ANSWER_SECONDS = 120


class Client:
    """One run of the command."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.log = ClientLog()
        self._process = process
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                self._lines.put(line.rstrip("\n"))
        self._lines.put(None)

    def follow(self) -> Iterator[None]:
        """Yields after each line and twice a second, until the command ends. Raises RunError if it is stuck."""
        started = healthy = time.monotonic()
        while True:
            with suppress(queue.Empty):
                if (line := self._lines.get(timeout=0.5)) is None:
                    return
                self.log.add(line)
            now = time.monotonic()
            healthy = healthy if self.log.unreachable else now
            if now - healthy > (_OUTAGE_SECONDS if self.log.job else _PATIENCE_SECONDS):
                raise RunError(
                    f"YARN does not answer at {self.log.unreachable}; start the resource manager, "
                    "or mend `yarn.resourcemanager.address` in the Hadoop configuration of the agent's host"
                )
            if self.log.job is None and now - started > _ANSWER_SECONDS:
                raise RunError(
                    f"`mapred` gave no answer in {_ANSWER_SECONDS} s; it last said: {self.log.why_it_failed()}"
                )
            yield


class Mapred:
    def __init__(self, command: Sequence[str], user: str) -> None:
        self._command, self._user = command, user

    @contextmanager
    def start(self, arguments: Sequence[str], folder: Path | None = None) -> Iterator[Client]:
        options = f"-XX:TieredStopAtLevel=1 {os.environ.get('HADOOP_CLIENT_OPTS', '')}"
        settings = {"HADOOP_USER_NAME": self._user, "HADOOP_ROOT_LOGGER": "INFO,console", "HADOOP_CLIENT_OPTS": options}
        try:
            # In a session of its own, Ctrl-C does not end the client before its job can be killed.
            process = subprocess.Popen(
                [*self._command, *arguments],
                cwd=folder,
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                start_new_session=True,
            )
        except OSError as error:
            raise RunError(
                f"cannot run `{self._command[0]}` on the agent's host: {error.strerror}; "
                "put Hadoop's `mapred` on the PATH, or name it in the site's `mapred`"
            ) from error
        try:
            yield Client(process)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def kill(self, job: str) -> None:
        """A job that has ended, or that YARN has forgotten, counts as killed. Raises RunError if YARN is down."""
        with self.start(["job", "-kill", job]) as client:
            for _ in client.follow():
                if "Redirecting to job history server" in client.log.text:
                    return
