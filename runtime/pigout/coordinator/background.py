"""Calls that the caller can stop waiting for. A thread pool's would hold up the end of the process."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def in_background(action: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> Future[T]:
    future: Future[T] = Future()

    def call() -> None:
        try:
            future.set_result(action(*arguments, **keywords))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return future
