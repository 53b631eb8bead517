"""Runs a program some of whose steps are commands.

A command gives its rows once it has had all of its input, so a task works in rounds: first on its own input, then on
what each command gave. Only the rows of one source are there in a round. That is sound because every step that can
follow a command, like every step in a mapper, may be applied to parts of its input.
"""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing

import pyarrow as pa

from pigout_streaming.model.operators import Stream
from pigout_streaming.model.stage import Step
from pigout_streaming.task.command import Command
from pigout_streaming.task.kernel import Kernel


def following(steps: Iterable[Step], sources: Iterable[str]) -> set[str]:
    """The sources, and the steps that their rows reach."""
    reached = set(sources)
    for step in steps:
        if reached.intersection(step.inputs):
            reached.add(step.name)
    return reached


class Pipeline:
    """Gives batches of the `wanted` steps, each with its step's position there. `sources` are the task's own input."""

    def __init__(
        self, kernel: Kernel, steps: Sequence[Step], sources: Collection[str], wanted: Sequence[str], spill_folder: str
    ) -> None:
        self._kernel, self._sources = kernel, sources
        self._computed = [step for step in steps if not isinstance(step.operator, Stream)]
        self._running = ExitStack()
        # DuckDB makes and removes the spill folder as it likes, but the one around it lasts, and goes with the run.
        folder = os.path.dirname(os.path.abspath(spill_folder))
        self._commands = [
            (step, self._running.enter_context(closing(Command(step.operator, folder))))
            for step in steps
            if isinstance(step.operator, Stream) and following(steps, [step.name]).intersection(wanted)
        ]
        self._first_fed = len(wanted)
        self._wanted = [*wanted, *(step.inputs[0] for step, _ in self._commands)]
        self._flowing = following(steps, sources)

    def results(self) -> Iterator[tuple[int, pa.Table]]:
        """Of the input that the kernel now holds."""
        return self._round(self._sources)

    def last_results(self) -> Iterator[tuple[int, pa.Table]]:
        """Of what the commands give, once the input is at its end."""
        for step, command in self._commands:
            for rows in command.finish():
                self._kernel.provide(step.name, step.types, rows)
                yield from self._round([step.name])

    def close(self) -> None:
        self._running.close()

    def _round(self, sources: Collection[str]) -> Iterator[tuple[int, pa.Table]]:
        empty = self._flowing - following(self._computed, sources)
        for position, rows in self._kernel.results(self._wanted, empty):
            if position < self._first_fed:
                yield position, rows
            else:
                self._commands[position - self._first_fed][1].feed(rows)
