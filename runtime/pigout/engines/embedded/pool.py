"""The worker processes that all embedded engines in this process share.

This module imports little, so that the command line can start the nursery before it loads anything else.
"""

import atexit
import contextlib
import functools
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator

from pigout.engines.environment import TASK_ENVIRONMENT

_NURSERY = "import gc, sys; gc.disable(); from pigout.engines.embedded.nursery import main; main(int(sys.argv[1]))"


class WorkerLost(Exception):
    def __init__(self) -> None:
        super().__init__(
            "its process died; if the system killed it for memory, lower the site's `slots` or `task_memory`"
        )


class Worker:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._answers = connection.makefile("rb")
        self._pid = int(self._read_line())
        self.last_folder = ""
        self.killed = False

    def ask(self, line: bytes) -> bytes:
        with contextlib.suppress(ConnectionError):
            self._connection.sendall(line + b"\n")
        return self._read_line()

    def _read_line(self) -> bytes:
        with contextlib.suppress(ConnectionError):
            if (line := self._answers.readline()).endswith(b"\n"):
                return line
        self.close()
        raise WorkerLost

    def kill(self) -> None:
        self.killed = True
        with contextlib.suppress(ProcessLookupError):
            os.kill(self._pid, signal.SIGKILL)

    def close(self) -> None:
        self._answers.close()
        self._connection.close()


class WorkerPool:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._requests, theirs = socket.socketpair()
        with theirs:
            # -P keeps the current folder off the module path.
            self._nursery = subprocess.Popen(
                [sys.executable, "-P", "-c", _NURSERY, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
                env=os.environ | TASK_ENVIRONMENT,
            )
        atexit.register(self.close)

    @contextlib.contextmanager
    def worker(self, folder: str) -> Iterator[Worker]:
        """Prefers a worker that last used the same folder, since its database is still open."""
        with self._lock:
            self._idle.sort(key=lambda idle: idle.last_folder == folder)
            worker = self._idle.pop() if self._idle else None
        worker = worker or self._fork()
        worker.last_folder = folder
        try:
            yield worker
        except BaseException:
            worker.close()
            raise
        if worker.killed:
            worker.close()
        else:
            with self._lock:
                self._idle.append(worker)

    def _fork(self) -> Worker:
        ours, theirs = socket.socketpair()
        with theirs, contextlib.suppress(ConnectionError):
            socket.send_fds(self._requests, [b"+"], [theirs.fileno()])
        return Worker(ours)

    def close(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._nursery.pid, signal.SIGKILL)
        self._requests.close()


_pool_lock = threading.Lock()
_the_pool = functools.cache(WorkerPool)


def shared_pool() -> WorkerPool:
    with _pool_lock:
        return _the_pool()
