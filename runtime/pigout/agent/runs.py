"""The runs that an agent is working for."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from pigout.cancellation import Cancellation

_STOPPING_SECONDS = 60


class Runs:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._cancellations: dict[str, Cancellation] = {}
        self._working: Counter[str] = Counter()

    def __len__(self) -> int:
        return len(self._cancellations)

    @property
    def requests(self) -> int:
        with self._changed:
            return self._working.total()

    @contextmanager
    def working_for(self, run: str) -> Iterator[Cancellation]:
        with self._changed:
            self._working[run] += 1
        try:
            yield self._cancellation(run)
        finally:
            with self._changed:
                self._working -= Counter([run])
                self._changed.notify_all()

    def cancel(self, run: str) -> None:
        self._cancellation(run).cancel()

    def cancel_all(self) -> None:
        for run in list(self._cancellations):
            self.cancel(run)

    def end(self, run: str) -> None:
        """Cancels the run's work and waits for it to stop, so that nothing writes to folders that are being removed."""
        self.cancel(run)
        with self._changed:
            self._changed.wait_for(lambda: not self._working[run], _STOPPING_SECONDS)
            self._cancellations.pop(run, None)

    def _cancellation(self, run: str) -> Cancellation:
        with self._changed:
            return self._cancellations.setdefault(run, Cancellation())
