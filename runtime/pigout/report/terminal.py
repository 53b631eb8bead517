"""Writes text for people. Data, logs and paths may hold control characters, which a terminal would obey."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

# Controls but for tab and line feed; line separators and changes of direction; bytes that were not UTF-8.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n").replace("\t", "\\t")


def show(lines: Iterable[str]) -> None:
    """A command's result."""
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def say(line: str) -> None:
    """Progress, a warning or an error. A run does not stop because no one can read them."""
    with suppress(OSError):
        print(printable(line), file=sys.stderr, flush=True)


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    cells = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
