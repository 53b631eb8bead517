import threading
import time

from pigout.cancellation import Cancellation
from pigout.federation.sites import Link
from pigout.stages.run_plan import Transfer

_LARGEST_CHUNK = 4 * (255 << 10)
"""A whole number of SFTP requests."""
_CHUNKS_A_SECOND = 20


class Throttle:
    """Keeps all the transfers on one link, together, to its rate. Idle time earns no burst."""

    def __init__(self, rate: float | None) -> None:
        self._rate = rate
        self._lock = threading.Lock()
        self._busy_until = 0.0
        self.chunk_bytes = _LARGEST_CHUNK if rate is None else max(1, min(_LARGEST_CHUNK, int(rate / _CHUNKS_A_SECOND)))

    def reserve(self, size: int) -> float:
        """Books the link for `size` bytes, and gives the time at which they will have crossed."""
        now = time.monotonic()
        if self._rate is None:
            return now
        with self._lock:
            self._busy_until = max(self._busy_until, now) + size / self._rate
            return self._busy_until

    @staticmethod
    def wait_until(moment: float, cancellation: Cancellation) -> None:
        cancellation.sleep(max(0.0, moment - time.monotonic()))


class Throttles:
    """One for each direction of each link."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._throttles: dict[tuple[str, str, Link], Throttle] = {}

    def of(self, transfer: Transfer) -> Throttle:
        link = transfer.link
        with self._lock:
            return self._throttles.setdefault(
                (transfer.site, transfer.target, link), Throttle(link.bandwidth if link.throttle else None)
            )
