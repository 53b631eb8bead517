"""A run's answer as lines that can be compared with the recorded ones."""

import re
from collections.abc import Iterable
from pathlib import Path

from tests.conformance.layout import output_folders
from tests.conformance.topics import Case


def read_answer(case: Case, folder: Path, stdout: bytes) -> list[str]:
    """What a successful run produced, written as expected lines are."""
    if "stdout" in case.flags:
        return [f"|{line}|" for line in _lines(stdout)]
    outputs = output_folders(case, folder)
    lines = []
    for output in outputs:
        if not (output / "_SUCCESS").exists():
            raise FileNotFoundError(f"{output.name} has no _SUCCESS")
        label = output.name if len(outputs) > 1 else ""
        for part in sorted(output.glob("part-*")):
            lines += [f"{label}|{line}|" for line in _lines(part.read_bytes())]
    return lines


def comparable(case: Case, lines: Iterable[str]) -> list[str]:
    """Takes out of an answer what Pig leaves undefined."""
    if "approx" in case.flags:
        lines = map(_round_doubles, lines)
    lines = map(_sort_collections, lines)
    if "ordered" not in case.flags:
        return sorted(lines)
    return list(lines) if "stdout" in case.flags else sorted(lines, key=lambda line: line.partition("|")[0])


def _lines(data: bytes) -> list[str]:
    """Splits at line feeds alone, so that a stray carriage return shows as a difference."""
    return data.decode(errors="backslashreplace").removesuffix("\n").split("\n") if data else []


def _round_doubles(line: str) -> str:
    """Only the digits are rounded: 1.0E7 still differs from 10000000.0, and 2.0 from 2."""
    return re.sub(r"\d+\.\d+", lambda digits: repr(float(f"{float(digits[0]):.9g}")), line)


def _entries(pieces: list[str]) -> list[str]:
    """A piece with no `#` is the rest of a value that holds a comma."""
    entries = pieces[:1]
    for piece in pieces[1:]:
        if "#" in piece:
            entries.append(piece)
        else:
            entries[-1] += f",{piece}"
    return entries


def _sort_collections(line: str) -> str:
    """Sorts the members of each bag and map. Other bracketed text, such as a schema or JSON, keeps its order."""
    stack = [("", [""])]
    for char in line:
        opener, items = stack[-1]
        if char in "({[":
            stack.append((char, [""]))
        elif opener + char in ("()", "{}", "[]"):
            is_bag = opener == "{" and all(item.startswith("(") for item in items)
            if is_map := opener == "[" and "#" in items[0]:
                items = _entries(items)
            stack.pop()
            stack[-1][1][-1] += opener + ",".join(sorted(items) if is_bag or is_map else items) + char
        elif char == ",":
            items.append("")
        else:
            items[-1] += char
    return "".join(opener + ",".join(items) for opener, items in stack)
