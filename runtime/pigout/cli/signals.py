"""What Ctrl-C and SIGTERM do at each moment of a command."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NUMBERS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def on_signal(action: Callable[[], None]) -> Iterator[None]:
    numbers = _NUMBERS if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda *_: action()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def interrupt() -> None:
    raise KeyboardInterrupt


def end_at_next_signal() -> None:
    """For a process that is on its way out, where a KeyboardInterrupt would show as a traceback."""
    for number in _NUMBERS:
        signal.signal(number, signal.SIG_DFL)
