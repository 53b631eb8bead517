"""Signals and full disks, at each moment of `submit`."""

import os
import pty
import signal

import pytest

COPY = "x = LOAD 'hdfs://b/in'; STORE x INTO 'out';"
STORED = ["a/out", "a/out/_SUCCESS", "a/out/part-m-00000", "b/in"]

SIGNAL_AT_REQUEST = """
import os, threading
from pigout.agent.agent import Agent
handle = Agent.handle
def handle_after_a_signal(self, request, *rest):
    if type(request).__name__ == {request!r} and self.site.name == "b":
        os.kill(os.getpid(), {number})
        threading.Event().wait({seconds})
    return handle(self, request, *rest)
Agent.handle = handle_after_a_signal
"""

FULL_DISK_AT_FIRST_ANSWER = """
import os
from pigout.coordinator.journal import Journal
append = Journal.append
def append_to_a_full_disk(self, entry):
    if type(entry).__name__ == "Answered":
        os.dup2(os.open("/dev/full", os.O_WRONLY), self._file.fileno())
    append(self, entry)
Journal.append = append_to_a_full_disk
"""


@pytest.fixture(autouse=True)
def one_row(sites):
    sites.write("b/in", "1\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_planning(sites, start, status, number):
    prelude = SIGNAL_AT_REQUEST.format(request="Inspect", number=int(number), seconds=0.1)
    process = start("submit", "-e", COPY, prelude=prelude)
    assert (process.communicate(timeout=60)[1], process.returncode) == ("error: interrupted\n", 1)
    assert (sites.everything(), status()["runs"]) == (["b/in"], [])


def test_ctrl_c_does_not_cut_a_prompt_clean_up_short(sites, start):
    process = start("submit", "-e", COPY, prelude=SIGNAL_AT_REQUEST.format(request="CleanUp", number=2, seconds=0.1))
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert (process.returncode, sites.everything()) == (0, STORED)


def test_ctrl_c_leaves_a_stuck_clean_up_to_clean(sites, start, command):
    process = start("submit", "-e", COPY, prelude=SIGNAL_AT_REQUEST.format(request="CleanUp", number=2, seconds=600))
    assert "may be left at site `b`, until `pigout-runtime clean`" in process.communicate(timeout=60)[1]
    assert process.returncode == 0
    assert "at site `b`: removed" in command("clean").out
    assert sites.everything() == STORED


def test_a_journal_that_fills_its_disk(sites, start, status):
    process = start("submit", "-e", COPY, prelude=FULL_DISK_AT_FIRST_ANSWER)
    assert process.communicate(timeout=60)[1].endswith("is incomplete: No space left on device\n")
    assert (process.returncode, sites.everything()) == (0, STORED)
    assert status("last")["state"] == "succeeded"


def test_a_report_that_fills_its_disk(sites):
    (sites.folder / "report.json").symlink_to("/dev/full")
    finished = sites.command("submit", COPY, "--report", "report.json")
    assert finished.status == 1
    assert finished.err.endswith("No space left on device; the run's own state is `succeeded`\n")
    assert sites.everything() == STORED


def test_a_dump_that_fills_its_disk(sites, start):
    with open("/dev/full", "wb") as full:
        process = start("submit", "-e", "x = LOAD 'hdfs://b/in'; DUMP x;", stdout=full)
    assert process.communicate(timeout=60)[1].endswith("No space left on device\n")
    assert (process.returncode, sites.everything()) == (1, ["b/in"])


def test_a_home_that_cannot_be_written(sites, monkeypatch):
    monkeypatch.setenv("PIGOUT_HOME", str(sites.folder / "b/in"))
    finished = sites.command("submit", COPY)
    assert (finished.status, sites.everything()) == (2, ["b/in"])
    assert "set PIGOUT_HOME" in finished.err


def test_a_dump_is_escaped_only_for_a_terminal(sites, start):
    sites.write("b/in", "\x1b[2Jé\n")
    script = "x = LOAD 'hdfs://b/in'; DUMP x;"
    assert sites.command("submit", script).out == "(\x1b[2Jé)\n"
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0), open(terminal, "wb"):
        assert start("submit", "-e", script, stdout=terminal).wait(60) == 0
        assert os.read(screen, 100).decode().startswith("(\\x1b[2Jé)")


def test_help_loads_nothing_heavy(start):
    prelude = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    out, modules = start("--help", prelude=prelude).communicate(timeout=60)
    assert all(name in out for name in ("status", "logs", "cancel", "clean", "doctor", "agent"))
    assert not {"duckdb", "pyarrow", "lark", "msgspec", "kazoo", "paramiko", "hdfs"} & set(modules.split())
