"""The warnings of one task."""

from collections import Counter
from collections.abc import Mapping

from pigout_streaming.task.job import Part, TaskResult


class Warnings:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def add(self, message: str, count: int) -> None:
        self._counts[message] += count

    def result(self, parts: tuple[Part, ...], of_expressions: Mapping[str, int]) -> TaskResult:
        return TaskResult(parts, dict(self._counts + Counter(of_expressions)))
