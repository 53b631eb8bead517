"""Decides whether two engines stored the same answer, without holding either in memory."""

import hashlib
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

# The order of a sum changes the last digits of a double.
TOLERANCE = 1e-9
# As Java prints a double. Other spellings, such as 12.3400, are text that must pass through unchanged.
DOUBLE = re.compile(rb"-?\d+\.(?:0|\d*[1-9])(E-?\d+)?")


@dataclass(frozen=True, order=True)
class _Row:
    doubles: tuple[float, ...]
    excerpt: bytes

    def is_close(self, other: "_Row") -> bool:
        return all(math.isclose(a, b, rel_tol=TOLERANCE) for a, b in zip(self.doubles, other.doubles, strict=True))


def difference(expected: Path, actual: Path, sort_fields: Sequence[int] = ()) -> str | None:
    """Describes the first difference between the outputs at or under two folders, if there is one.

    Lines may come in any order, except that the tab-separated `sort_fields` must come in the same one.
    """
    outputs, found = _outputs(expected), _outputs(actual)
    if not outputs or outputs != found:
        return f"expected the finished outputs {outputs}, found {found}"
    for name in outputs:
        problem = _different_line(expected / name, actual / name)
        if not problem and sort_fields:
            problem = _different_order(expected / name, actual / name, sort_fields)
        if problem:
            return f"{(actual / name).name}: {problem}"
    return None


def _outputs(folder: Path) -> list[str]:
    return sorted(str(marker.parent.relative_to(folder)) for marker in folder.rglob("_SUCCESS"))


def _lines(output: Path) -> Iterator[bytes]:
    for part in sorted(output.glob("part-*")):
        with part.open("rb") as file:
            yield from file


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=16).digest()


def _different_line(expected: Path, actual: Path) -> str | None:
    wanted, found = Counter(map(_digest, _lines(expected))), Counter(map(_digest, _lines(actual)))
    if wanted == found:
        return None
    if wanted.total() != found.total():
        return f"expected {wanted.total():,} lines, found {found.total():,}"
    spare = _rows_by_shape(actual, found - wanted)
    for shape, rows in _rows_by_shape(expected, wanted - found).items():
        if row := _unmatched(rows, spare[shape]):
            return f"no line matches the expected {row.excerpt!r}"
    return None


def _rows_by_shape(output: Path, digests: Counter[bytes]) -> defaultdict[bytes, list[_Row]]:
    """The lines with those digests, grouped by everything but the digits of their doubles."""
    shapes = defaultdict(list)
    for line in _lines(output):
        if digests[digest := _digest(line)] > 0:
            digests[digest] -= 1
            shape: list[bytes | bool] = []
            doubles = []
            for field in line.removesuffix(b"\n").split(b"\t"):
                if double := DOUBLE.fullmatch(field):
                    has_exponent = double[1] is not None
                    shape.append(has_exponent)
                    doubles.append(float(field))
                else:
                    shape.append(field)
            shapes[_digest(repr(shape).encode())].append(_Row(tuple(doubles), line[:200]))
    return shapes


def _unmatched(rows: list[_Row], candidates: list[_Row]) -> _Row | None:
    """Pairs each row with a close candidate. Both are sorted, so the search nearly always ends at once."""
    remaining = sorted(candidates, reverse=True)
    for row in sorted(rows):
        match = next((index for index in reversed(range(len(remaining))) if row.is_close(remaining[index])), None)
        if match is None:
            return row
        del remaining[match]
    return None


def _different_order(expected: Path, actual: Path, fields: Sequence[int]) -> str | None:
    def keys(output: Path) -> Iterator[list[bytes]]:
        for line in _lines(output):
            values = line.removesuffix(b"\n").split(b"\t")
            yield [values[field] for field in fields]

    for number, (wanted, found) in enumerate(zip_longest(keys(expected), keys(actual)), start=1):
        if wanted != found:
            return f"expected the sort key {wanted} on line {number:,}, found {found}"
    return None
