"""Doing several things at once, where the first failure stops the rest."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from pigout.cancellation import Cancellation

Item = TypeVar("Item")
Result = TypeVar("Result")


def run_all(
    action: Callable[[Item, Cancellation], Result], items: Sequence[Item], most: int, cancellation: Cancellation
) -> list[Result]:
    """The results in order. Nothing is still running when this returns or raises."""
    group = Cancellation()

    def unless_cancelled(item: Item) -> Result:
        group.check()
        return action(item, group)

    with cancellation.calling(group.cancel), ThreadPoolExecutor(most) as threads:
        futures = [threads.submit(unless_cancelled, item) for item in items]
        try:
            for future in as_completed(futures):
                future.result()
        except BaseException:
            group.cancel()
            raise
    return [future.result() for future in futures]
