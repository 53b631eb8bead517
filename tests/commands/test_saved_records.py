import os
import shutil
from pathlib import Path

import pytest

from pigout.coordinator.history import open_run
from pigout.coordinator.record import FORMAT

SAVED = Path(__file__).with_name("records")
ON_YARN, FAILED, DIED = "20261221-174113-370e62", "20261221-174318-40e477", "20261221-174323-e602a1"


@pytest.fixture
def format_1(run):
    shutil.copytree(SAVED / "format-1", Path(os.environ["PIGOUT_HOME"], "runs"))


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_every_line_of_every_format_is_read(number):
    runs = [open_run(folder) for folder in (SAVED / f"format-{number}").iterdir()]
    assert {(run.header.format, run.lost_lines) for run in runs} == {(number, 0)}
    assert all((run.ending is not None) == (run.folder / "end.json").exists() for run in runs)


@pytest.mark.usefixtures("format_1")
def test_format_1_is_shown(command, status):
    assert [each["state"] for each in status()["runs"]] == ["died", "cancelled", "failed", "succeeded"]
    job = "job_1797874213174_0004"
    assert [(each["engine"], each["job"]) for each in status(ON_YARN)["stages"]] == [
        ("hadoop", job),
        ("embedded", None),
    ]
    assert job in command("status", ON_YARN).out
    logs = command("logs", ON_YARN).out
    assert all(words in logs for words in ("map 100%", "Launched map tasks", "completed successfully", "sent 212 B"))
    assert "reading /bad.gz failed" in command("logs", FAILED).out


@pytest.mark.usefixtures("format_1")
def test_format_1_is_cleaned_up(sites, command):
    sites.write(f"b/.pigout-{DIED}/part", "left")
    assert command("clean", "--conf", sites.folder / "federation.toml").status == 0
    assert sites.everything() == []
