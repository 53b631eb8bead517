"""A user's shell command, running in a process group that ends with the task."""

import os
import shutil
import signal
import subprocess
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO

_BLOCK_BYTES = 1 << 20
_ERROR_BYTES = 2000
_GUARD = "read line; kill -s KILL 0"
"""Waits for the end of a pipe that only the task holds, so it outlives even a task that is killed outright."""


class Process:
    """Its output is drained as it comes, so it never waits for the task, which can therefore feed it blindly."""

    def __init__(
        self, command: str, folder: Path, environment: Mapping[str, str], on_output: Callable[[bytes], object]
    ) -> None:
        self._errors = b""
        self._failure: OSError | None = None
        nothing, pipe = subprocess.DEVNULL, subprocess.PIPE
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD], stdin=pipe, stdout=nothing, stderr=nothing, process_group=0
        )
        try:
            self._process = subprocess.Popen(
                [shutil.which("bash") or "/bin/sh", "-c", f"exec {command}"],
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                cwd=folder,
                env=environment,
                process_group=self._guard.pid,
            )
        except BaseException:
            self._guard.communicate()
            raise
        assert self._process.stdin
        self._input = self._process.stdin
        self._output_drain = self._drain(self._process.stdout, on_output)
        self._error_drain = self._drain(self._process.stderr, self._keep_error)

    @property
    def is_reading(self) -> bool:
        return not self._input.closed

    @property
    def last_errors(self) -> str:
        """The end of its standard error, from the start of a line if that is near."""
        text = self._errors.decode(errors="replace")
        return (text.partition("\n")[2] or text if len(self._errors) == _ERROR_BYTES else text).strip()

    def write(self, data: bytes | memoryview) -> None:
        """A command may stop reading, as `head` does. Its exit status says whether all is well."""
        if self.is_reading:
            try:
                self._input.write(data)
            except BrokenPipeError:
                self._end_input()

    def wait(self) -> int:
        """Ends its input, and gives its exit status once all of its output is in."""
        self._end_input()
        status = self._process.wait()
        if status == 0:
            self._output_drain.join()
        self.close()
        self._error_drain.join(timeout=5)  # A process that has left the group may hold the pipe for ever.
        if self._failure:
            raise self._failure
        return status

    def close(self) -> None:
        if self._guard.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
        self._process.kill()
        self._end_input()
        self._process.wait()

    def _end_input(self) -> None:
        with suppress(BrokenPipeError):
            self._input.close()

    def _keep_error(self, block: bytes) -> None:
        self._errors = (self._errors + block)[-_ERROR_BYTES:]

    def _drain(self, pipe: IO[bytes] | None, take: Callable[[bytes], object]) -> threading.Thread:
        def drain() -> None:
            assert pipe
            # If the disk is full, closing the pipe stops the command too. ValueError means that the task gave up.
            with pipe, suppress(ValueError):
                try:
                    while block := os.read(pipe.fileno(), _BLOCK_BYTES):
                        take(block)
                except OSError as error:
                    self._failure = error

        thread = threading.Thread(target=drain, daemon=True)
        thread.start()
        return thread
