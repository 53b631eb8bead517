"""Carries out a script's file commands and its `sh`."""

import os
import signal
import subprocess
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from pigout.agent.messages import ChangeFiles, Done, Failed
from pigout.cancellation import Cancellation
from pigout.coordinator.agents import Agents
from pigout.coordinator.background import in_background
from pigout.errors import PigoutError, RunError
from pigout.federation.location import HERE
from pigout.stages.run_plan import FileWork, Pack, ShellWork
from pigout.storage.file_actions import carry_out

_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True)
class Console:
    """Where a shell command's output goes."""

    out: Callable[[Iterable[bytes]], None]
    err: Callable[[str], None]


class Commands:
    def __init__(self, run: str, agents: Agents, console: Console) -> None:
        self._run, self._agents, self._console = run, agents, console
        self._cancellation = Cancellation()

    def carry_out(self, work: FileWork | ShellWork) -> Done | Failed:
        try:
            if isinstance(work, ShellWork):
                self._shell(work.line)
            elif HERE in (work.site, work.origin):
                self._from_here(work)
            else:
                reply = self._agents.send(work.site, ChangeFiles(self._run, work.actions))
                assert isinstance(reply, Done | Failed), reply
                return reply
        except (PigoutError, OSError) as error:
            return Failed(str(error))
        return Done()

    def cancel(self) -> None:
        """Stops what this process is doing."""
        self._cancellation.cancel()

    def _from_here(self, work: FileWork) -> None:
        """No agent can see this machine's files."""
        files, origin = (self._agents.files(site) for site in (work.site, work.origin or HERE))
        try:
            carry_out(work.actions, files, origin, self._cancellation)
        finally:
            for action in work.actions:
                if isinstance(action, Pack):
                    files.delete(action.folder)

    def _shell(self, line: str) -> None:
        self._cancellation.check()
        pipes = subprocess.PIPE
        with subprocess.Popen(
            ["sh", "-c", line], stdin=subprocess.DEVNULL, stdout=pipes, stderr=pipes, start_new_session=True
        ) as process:

            def kill() -> None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

            assert process.stdout
            assert process.stderr
            try:
                with self._cancellation.calling(kill):
                    said = in_background(self._pass_on, process.stderr)
                    self._console.out(_chunks(process.stdout))
                    last_words, status = said.result(), process.wait()
            except BaseException:
                kill()
                raise
        if status:
            ending = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
            raise RunError(f"it {ending}{f': {last_words}' if last_words else ''}")

    def _pass_on(self, errors: IO[bytes]) -> str:
        text = ""
        for line in errors:
            self._console.err(text := os.fsdecode(line).rstrip("\n"))
        return text


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    while chunk := os.read(stream.fileno(), _CHUNK_BYTES):
        yield chunk
