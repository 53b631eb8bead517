"""Does an agent's work for a remote coordinator: a thread for each request, and a line in the log."""

import logging
import threading
import time
import traceback
from collections.abc import Callable
from typing import Protocol

from pigout.agent.link import OnProgress
from pigout.agent.messages import Cancel, Done, Failed, Load, Reply, Request, RunStage
from pigout_streaming.files.interface import FileSystem

log = logging.getLogger("pigout.agent")

STOPPED = Failed("its agent was stopped before it could finish; start the agent and submit the script again")


class Served(Protocol):
    """What is needed of an `Agent`."""

    def handle(self, request: Request, on_progress: OnProgress) -> Reply: ...

    @property
    def files(self) -> FileSystem: ...

    def load(self) -> Load: ...

    def close(self) -> None: ...


class Service:
    def __init__(self, agent: Served) -> None:
        self._agent = agent
        self._changed = threading.Condition()
        self._open: dict[str, tuple[Request, Callable[[Reply], None]]] = {}
        self._working = 0
        self._stopping = False

    def start(self, name: str, request: Request, on_progress: OnProgress, on_reply: Callable[[Reply], None]) -> None:
        """Returns at once. `on_reply` is called exactly once."""
        with self._changed:
            self._open[name] = request, on_reply
            if accepted := not self._stopping:
                self._working += 1
        if accepted:
            threading.Thread(target=self._work, args=(name, request, on_progress), daemon=True).start()
        else:
            self._answer(name, STOPPED, 0)

    def abandon(self, name: str) -> None:
        """Cancels the run of a request that nobody waits for, if the request is still being worked on."""
        with self._changed:
            request, _ = self._open.get(name, (None, None))
        if run := getattr(request, "run", None):
            log.info("run %s: its coordinator has gone, so it is cancelled", run)
            threading.Thread(target=self._cancel, args=(run,), daemon=True).start()

    def stop(self, seconds: float) -> None:
        """Cancels all work, gives it this long to end, and leaves no request without an answer."""
        with self._changed:
            self._stopping = True
            runs = {run for request, _ in self._open.values() if (run := getattr(request, "run", None))}
            self._working += 1
        threading.Thread(target=self._close, args=(runs,), daemon=True).start()
        with self._changed:
            self._changed.wait_for(lambda: not self._working, seconds)
            unanswered = list(self._open)
        for name in unanswered:
            self._answer(name, STOPPED, seconds)

    def _close(self, runs: set[str]) -> None:
        try:
            self._agent.close()
            for run in runs:  # The agent does not yet know a run whose first thread is only starting.
                self._cancel(run)
        finally:
            self._leave()

    def _cancel(self, run: str) -> None:
        self._agent.handle(Cancel(run), lambda _: None)

    def _work(self, name: str, request: Request, on_progress: OnProgress) -> None:
        began = time.monotonic()
        try:
            reply = self._agent.handle(request, on_progress)
        except Exception as error:  # The coordinator must hear of it, or it would wait for ever.
            log.exception("internal error")
            reply = Failed(f"internal error in its agent: {error!r}", log=traceback.format_exc())
        # A commit that went through must be reported as one, even now.
        if self._stopping and not isinstance(reply, Done):
            reply = STOPPED
        try:
            self._answer(name, reply, time.monotonic() - began)
        finally:
            self._leave()

    def _leave(self) -> None:
        with self._changed:
            self._working -= 1
            self._changed.notify_all()

    def _answer(self, name: str, reply: Reply, seconds: float) -> None:
        with self._changed:
            if name not in self._open:
                return
            request, on_reply = self._open.pop(name)
        log.info("%s", _log_line(request, reply, seconds))
        on_reply(reply)


def _log_line(request: Request, reply: Reply, seconds: float) -> str:
    run = f"run {run}: " if (run := getattr(request, "run", None)) else ""
    stage = f" {request.stage.id}" if isinstance(request, RunStage) else ""
    why = f": {message}" if (message := getattr(reply, "message", None)) else ""
    line = f"{run}{type(request).__name__}{stage} -> {type(reply).__name__} in {seconds:.2f} s{why}"
    return "".join(character if character.isprintable() else " " for character in line[:500])
