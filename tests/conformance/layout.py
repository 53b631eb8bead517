"""Where a case's files lie while it runs: inputs under `a` and `b`, outputs under `c`."""

import shutil
from pathlib import Path

from tests.conformance.topics import Case

DATA = {path.stem: path for path in sorted((Path(__file__).resolve().parent / "data").iterdir())}
SCRIPT = "case.pig"
INPUT_SITES = ("a", "b")
OUTPUT_SITE = "c"
SITES = (*INPUT_SITES, OUTPUT_SITE)
OUTPUTS = ("out", "out2", "out3")


def lay_out(case: Case, folder: Path, *, federated: bool) -> dict[str, str]:
    """Writes the script and copies of its inputs into a new `folder`; returns the script's parameters."""
    for site in SITES:
        (folder / site).mkdir(parents=True)
    (folder / SCRIPT).write_bytes(case.script.encode())
    if federated:
        (folder / "federation.toml").write_text("".join(f'[sites.{site}]\nroot = "{site}"\n' for site in SITES))
    places = {name: f"{OUTPUT_SITE}/{name}" for name in (*OUTPUTS, "tmp") if case.mentions(name)}
    for index, (name, source) in enumerate(DATA.items()):
        if case.mentions(name):
            places[name] = f"{INPUT_SITES[index % len(INPUT_SITES)]}/{source.name}"
            copy = shutil.copytree if source.is_dir() else shutil.copyfile
            copy(source, folder / places[name])
    root = "hdfs://" if federated else f"{folder}/"
    return {name: root + place for name, place in places.items()}


def output_folders(case: Case, folder: Path) -> list[Path]:
    return [folder / OUTPUT_SITE / name for name in OUTPUTS if case.mentions(name)]
