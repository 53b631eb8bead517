"""One agent process on a gateway, and the SSH channel that carries every call to it."""

import contextlib
import itertools
import queue
import shlex
import threading
import time

import paramiko

from pigout.agent.link import OnProgress, ignore_progress
from pigout.federation.sites import Federation, Gateway
from pigout.remote.gateway import frames
from pigout.remote.gateway.frames import Action, Advanced, Raised, Returned
from pigout.remote.gateway.wire import Wire
from pigout.remote.protocol import LinkError, Timing, check_protocol
from pigout.ssh.connection import connect

_TAIL_BYTES = 2000
_LINES_QUOTED = 3
_EXIT_SECONDS = 2
_BROKEN = (OSError, EOFError, paramiko.SSHException)


class Pending:
    """A call that has been sent. It ends, at the latest, when its channel has been silent for the grace time."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.news: queue.SimpleQueue[Advanced | Returned | Raised | LinkError] = queue.SimpleQueue()

    def result(self, on_progress: OnProgress = ignore_progress) -> bytes:
        """Raises the OSError that the call raised, or LinkError. To be asked once."""
        while isinstance(news := self.news.get(), Advanced):
            on_progress(news.progress)
        if isinstance(news, Returned):
            return news.value
        raise news.error() if isinstance(news, Raised) else news


class AgentChannel:
    def __init__(self, federation: Federation, site: str, gateway: Gateway, timing: Timing) -> None:
        """Raises RunError, with the remedy, unless the agent starts."""
        self._gateway, self._timing = gateway, timing
        self._lock = threading.Lock()
        self._numbers = itertools.count()
        self._pending: dict[int, Pending] = {}
        self._ended = threading.Event()
        self._errors = b""
        self.loss: LinkError | None = None
        self.dropped_files: queue.SimpleQueue[int] = queue.SimpleQueue()
        """Files that were never closed. The next call closes them."""
        self._client = connect(gateway)
        try:
            self._start(f"{gateway.command} agent --site {shlex.quote(site)} --stdio")
        except BaseException:
            self._client.close()
            raise
        self._channel.settimeout(timing.grace)
        self._wire = Wire(self._channel.recv, self._write, frames.ToCoordinator)
        self._send(frames.Begin(federation, timing.grace))
        self._wire.keep_alive(timing.grace, self._ended)
        threading.Thread(target=self._receive, daemon=True).start()

    def call(self, action: Action) -> Pending:
        with contextlib.suppress(queue.Empty):
            while True:
                self._call(frames.Close(self.dropped_files.get_nowait()))
        return self._call(action)

    def close(self) -> None:
        """The agent cancels what it was doing, and exits."""
        self._lose("the link to its agent was closed")

    def _call(self, action: Action) -> Pending:
        with self._lock:
            pending = Pending(next(self._numbers))
            if self.loss:
                pending.news.put(self.loss)
                return pending
            self._pending[pending.number] = pending
        try:
            self._send(frames.Call(pending.number, action))
        except UnicodeEncodeError as error:
            self._pending.pop(pending.number, None)
            pending.news.put(LinkError(f"{error.object!a} is not UTF-8, so it cannot pass to the agent", "rename it"))
        return pending

    def _start(self, command: str) -> None:
        remedy = "install pigout-runtime there, and set the site's `ssh_command` to the command that starts it"
        subject = f"`{self._gateway.command}` on the gateway {self._gateway.destination}"
        # paramiko sets no limit on the wait for a command to be accepted.
        watchdog = threading.Timer(self._timing.connect, self._client.close)
        watchdog.daemon = True
        watchdog.start()
        began, printed = time.monotonic(), b""
        try:
            transport = self._client.get_transport()
            assert transport is not None
            self._channel = transport.open_session(timeout=self._timing.connect)
            self._channel.exec_command(command)
            self._drain = threading.Thread(target=self._drain_errors, daemon=True)
            self._drain.start()
            # The agent prints nothing after its greeting until it is spoken to.
            while not (greeting := frames.ANY_GREETING.search(printed)) and (more := self._channel.recv(1 << 16)):
                printed = printed[-_TAIL_BYTES:] + more
        except _BROKEN as error:
            raise LinkError(
                f"the gateway {self._gateway.destination} did not run a command ({error or 'it hung up'})",
                "check that `ssh` to it runs commands for this user",
            ) from error
        finally:
            watchdog.cancel()
        if greeting:
            check_protocol(int(greeting[1]), subject)
        elif time.monotonic() - began >= self._timing.connect:
            said = self._last_words(printed)
            raise LinkError(f"{subject} did not start an agent within {self._timing.connect:g} s{said}", remedy)
        else:
            raise LinkError(f"{subject} did not start an agent{self._last_words(printed)}", remedy)

    def _drain_errors(self) -> None:
        """Left unread, standard error would use up the channel's window and stop the agent."""
        with contextlib.suppress(*_BROKEN):
            while True:
                with contextlib.suppress(TimeoutError):
                    if not (more := self._channel.recv_stderr(1 << 16)):
                        return
                    self._errors = (self._errors + more)[-_TAIL_BYTES:]

    def _last_words(self, printed: bytes = b"") -> str:
        self._channel.status_event.wait(_EXIT_SECONDS)
        self._drain.join(_EXIT_SECONDS)
        text = (self._errors or printed[-_TAIL_BYTES:]).decode(errors="replace")
        lines = [line.strip() for line in text.splitlines() if line.strip()][-_LINES_QUOTED:]
        said = "".join(character for character in " / ".join(lines) if character.isprintable())
        status = self._channel.exit_status
        facts = [f"exit status {status}"] * (status >= 0) + [f"it said: {said}"] * bool(said)
        return f" ({'; '.join(facts)})" if facts else ""

    def _write(self, data: bytes) -> None:
        try:
            self._channel.sendall(data)
        except _BROKEN as error:
            # Part of a frame may have gone, so nothing can follow it. The receiver reports the loss.
            self._client.close()
            raise ConnectionError from error

    def _send(self, frame: frames.Frame) -> None:
        with contextlib.suppress(ConnectionError):
            self._wire.send(frame)

    def _receive(self) -> None:
        agent = f"its agent on the gateway {self._gateway.destination}"
        try:
            while True:
                frame: Advanced | Returned | Raised = self._wire.receive()
                with self._lock:
                    if pending := self._pending.get(frame.number):
                        pending.news.put(frame)
                    if not isinstance(frame, Advanced):
                        self._pending.pop(frame.number, None)
        except TimeoutError:
            self._lose(f"{agent} was lost: it was silent for {self._timing.grace:g} s")
        except ValueError as error:
            self._lose(f"{agent} was lost: {error}")
        except _BROKEN:
            self._lose(f"{agent} was lost: the connection closed{self._last_words()}")

    def _lose(self, problem: str) -> None:
        with self._lock:
            if self.loss:
                return
            self.loss = LinkError(problem, "check the gateway and the network, and submit the script again")
            for pending in self._pending.values():
                pending.news.put(self.loss)
            self._pending.clear()
        self._ended.set()
        self._client.close()
