"""The warnings of one task."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from msgspec.structs import replace

from pigout_streaming.formats.contract import UNTYPED_COMMA
from pigout_streaming.task.job import Finding, Part, Split, TaskError, TaskResult

_HINTS = 2


class Warnings:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._findings: dict[tuple[str, Split], Finding] = {}
        self._lines: list[tuple[Split, int]] = []

    def add(self, message: str, count: int) -> None:
        self._counts[message] += count

    def add_at(self, paths: tuple[str, ...], split: Split, message: str, count: int, line: int | None = None) -> None:
        if count:
            first = self._findings.get((message, split)) or Finding(message, paths, split, 0, line)
            self._findings[message, split] = replace(first, count=first.count + count)

    def count_lines(self, split: Split, lines: int) -> None:
        self._lines.append((split, lines))

    @contextmanager
    def as_hints(self) -> Iterator[None]:
        """A header row or the wrong separator may be why a function or a cast fails, so a failure names them."""
        try:
            yield
        except TaskError as error:
            firsts: dict[str, str] = {}
            for each in (each for each in self._findings.values() if each.split.path in error.failure.files):
                line = f":{each.line}" if each.line and not each.split.start else ""
                firsts.setdefault(each.message, f"\nperhaps because, at {each.split.path}{line}, {each.message}")
            hints = "".join(list(firsts.values())[:_HINTS])
            raise TaskError(replace(error.failure, cause=error.failure.cause + hints)) from error

    def result(self, parts: tuple[Part, ...], of_expressions: Mapping[str, int]) -> TaskResult:
        has_nulls = any(message.endswith("was read as null") for message in of_expressions)
        findings = tuple(each for each in self._findings.values() if has_nulls or each.message != UNTYPED_COMMA)
        return TaskResult(parts, dict(self._counts + Counter(of_expressions)), findings, tuple(self._lines))
