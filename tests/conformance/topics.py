"""The file format of cases: one file a topic, each case a script with Pig's answer."""

import re
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).resolve().parent / "cases"
FLAGS = frozenset({"ordered", "approx", "error", "stdout"})
EXPECT = "-- expect\n"


@dataclass(frozen=True)
class Case:
    topic: str
    name: str
    flags: tuple[str, ...]
    script: str
    expected: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.topic}/{self.name}"

    def mentions(self, parameter: str) -> bool:
        return re.search(rf"\$\{{?{parameter}\b", self.script) is not None


def all_cases() -> list[Case]:
    return [case for path in sorted(CASES.glob("*.txt")) for case in read_topic(path.stem)]


def read_topic(topic: str) -> list[Case]:
    cases: list[Case] = []
    # Bytes, because text mode would turn a recorded carriage return into a line feed.
    for block in re.split(r"(?m)^== ", (CASES / f"{topic}.txt").read_bytes().decode())[1:]:
        header, _, body = block.partition("\n")
        name, *flags = header.split()
        script, _, expected = body.partition(EXPECT)
        if not FLAGS.issuperset(flags) or any(case.name == name for case in cases):
            raise ValueError(f"{topic}.txt: `{header}` has an unknown flag or repeats a name")
        lines = tuple(filter(None, expected.split("\n")))
        cases.append(Case(topic, name, tuple(flags), script.rstrip("\n") + "\n", lines))
    return cases


def rewrite(case: Case) -> None:
    """Puts `case` in the place of its namesake in its topic's file."""
    cases = [case if other.name == case.name else other for other in read_topic(case.topic)]
    (CASES / f"{case.topic}.txt").write_bytes("\n".join(map(_block, cases)).encode())


def _block(case: Case) -> str:
    expected = "".join(f"{line}\n" for line in case.expected)
    return f"== {' '.join((case.name, *case.flags))}\n{case.script}{EXPECT}{expected}"
