"""Counts the rows that a reader warns of, and numbers their lines."""

import numpy as np

from pigout_streaming.formats.contract import Reading
from pigout_streaming.formats.text.grid import Grid, Mask, Positions


class Findings:
    """Follows a split chunk by chunk. A row that one warning explains gives no other, so the causes stand out."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.lines_before = 0
        self._lines_here = 0
        self._lines: Positions | None = None
        self._explained: Mask = np.zeros(0, bool)

    def skip(self, lines: int) -> None:
        self.lines_before += self._lines_here + lines
        self._lines_here = 0

    def begin(self, grid: Grid) -> None:
        self.skip(0)
        self._lines = grid.lines
        self._lines_here = len(grid) if grid.lines is None else int(grid.lines[-1])
        self._explained = np.zeros(len(grid), bool)

    def finish(self) -> None:
        self._reading.count_lines(self.lines_before + self._lines_here)

    def of_file(self, message: str, count: int = 1, line: int = 1) -> None:
        if self._reading.start == 0:
            self._reading.warn_at(message, count, line)

    def of_rows(self, message: str, rows: Positions) -> None:
        self.of_values(message, rows)
        self.pass_over(rows)

    def of_values(self, message: str, rows: Positions) -> None:
        """`rows` has, in order, the row of each value."""
        rows = rows[~self._explained[rows]]
        if len(rows):
            self._reading.warn_at(message, len(rows), self.line_of(rows[0]))

    def of_line(self, message: str, line: int) -> None:
        self._reading.warn_at(message, 1, line)

    def line_of(self, row: int) -> int:
        return self.lines_before + int(row if self._lines is None else self._lines[row]) + 1

    def pass_over(self, rows: Positions) -> None:
        self._explained[rows] = True

    def pass_over_top(self, lines: int) -> None:
        """Whichever of the split's first lines are in this chunk."""
        if (left := lines - self.lines_before) > 0:
            self._explained[: left if self._lines is None else np.searchsorted(self._lines, left)] = True
