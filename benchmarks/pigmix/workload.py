"""The PigMix queries and the two sites that they read."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
SITES = ("us", "eu")
OUTPUT_SITE = "us"
SORT_FIELDS = {"L09": (3,), "L10": (3, 6, 2)}


@dataclass(frozen=True)
class Query:
    name: str
    script: Path
    sort_fields: tuple[int, ...]


QUERIES = tuple(Query(path.stem, path, SORT_FIELDS.get(path.stem, ())) for path in sorted(HERE.glob("queries/*.pig")))


@dataclass(frozen=True)
class Sites:
    """Generated data, one folder a site. An `output` is a path within the site that gets the answers."""

    folder: Path

    def federation(self) -> str:
        roots = {site: json.dumps(str(self.folder / site), ensure_ascii=False) for site in SITES}
        return "".join(f"[sites.{site}]\nroot = {root}\n" for site, root in roots.items())

    def federated_parameters(self, output: str) -> dict[str, str]:
        return {site: f"hdfs://{site}" for site in SITES} | {"out": f"hdfs://{OUTPUT_SITE}/{output}"}

    def local_parameters(self, output: str) -> dict[str, str]:
        return {site: str(self.folder / site) for site in SITES} | {"out": str(self.output(output))}

    def output(self, output: str) -> Path:
        return self.folder / OUTPUT_SITE / output

    def inputs(self, table: str = "*") -> list[Path]:
        return [part for site in SITES for part in sorted((self.folder / site).glob(f"{table}/part-*"))]


def prepare_sites(folder: Path, megabytes: float) -> Sites:
    """Generates the data, unless `folder` already has the table that is written last."""
    sites = Sites(folder.resolve())
    if not sites.inputs("widerow"):
        print(f"Generating {megabytes:g} MB a site in {folder}", file=sys.stderr)
        # In a process of its own, which gives back the memory that the tables take before anything is timed.
        command = [sys.executable, str(HERE / "generate.py"), str(folder), "--mb", str(megabytes), "--sites", *SITES]
        subprocess.run(command, check=True)
    return sites
