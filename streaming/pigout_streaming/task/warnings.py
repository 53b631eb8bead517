"""The warnings of one task."""

from collections import Counter
from collections.abc import Mapping

from pigout_streaming.formats.contract import UNTYPED_COMMA
from pigout_streaming.task.job import Part, Place, Split, TaskResult


class Warnings:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._places: dict[str, Place] = {}
        self._lines: list[tuple[Split, int]] = []

    def add(self, message: str, count: int) -> None:
        self._counts[message] += count

    def add_at(self, split: Split, message: str, count: int, line: int | None = None) -> None:
        if count:
            self.add(message, count)
            self._places.setdefault(message, Place(split, line))

    def count_lines(self, split: Split, lines: int) -> None:
        self._lines.append((split, lines))

    def result(self, parts: tuple[Part, ...], of_expressions: Mapping[str, int]) -> TaskResult:
        counts = self._counts + Counter(of_expressions)
        if not any(message.endswith("was read as null") for message in of_expressions):
            del counts[UNTYPED_COMMA]
        places = {message: place for message, place in self._places.items() if message in counts}
        return TaskResult(parts, dict(counts), places, tuple(self._lines))
