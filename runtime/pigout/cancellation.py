"""Stopping work that other threads are doing."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pigout.errors import RunError


class Cancelled(RunError):
    def __init__(self) -> None:
        super().__init__("cancelled")


class Cancellation:
    def __init__(self) -> None:
        self._event = threading.Event()
        self._lock = threading.RLock()
        self._stoppers: list[Callable[[], None]] = []

    def cancel(self) -> None:
        with self._lock:
            self._event.set()
            for stop in list(self._stoppers):
                stop()

    def check(self) -> None:
        self.sleep(0)

    def sleep(self, seconds: float) -> None:
        if self._event.wait(seconds):
            raise Cancelled

    @contextmanager
    def after(self, seconds: float) -> Iterator[None]:
        """Cancels if the block takes longer than that."""
        timer = threading.Timer(seconds, self.cancel)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    @contextmanager
    def calling(self, stop: Callable[[], None]) -> Iterator[None]:
        """Within the block, cancelling calls `stop`."""
        with self._lock:
            self.check()
            self._stoppers.append(stop)
        try:
            yield
        finally:
            with self._lock:
                self._stoppers.remove(stop)
