"""The examples, as a test needs them: copied out of the checkout, with their data prepared."""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Example:
    name: str
    output: str

    def __str__(self) -> str:
        return self.name

    @property
    def script(self) -> str:
        return f"{self.name}.pig"

    def set_up(self, parent: Path) -> Path:
        """Returns a new folder in which `submit` can run the script."""
        folder = parent / self.name
        shutil.copytree(CHECKOUT / "examples" / self.name, folder, ignore=shutil.ignore_patterns("data"))
        subprocess.run([sys.executable, folder / "prepare.py", folder / "data"], check=True)
        return folder

    def answer(self, folder: Path) -> list[list[str]]:
        assert (folder / self.output / "_SUCCESS").exists()
        return read_rows(folder / self.output)


def read_rows(table: Path) -> list[list[str]]:
    return [line.split("\t") for part in sorted(table.glob("part-*")) for line in part.read_text().splitlines()]


REVENUE = Example("revenue", output="data/us/revenue_by_segment")
FLIGHTS = Example("flights", output="data/office/punctuality")
EXAMPLES = (REVENUE, FLIGHTS)
