import gzip
import json
import os
from pathlib import Path

import pytest

from pigout.agent.messages import Progress, StageDone
from pigout.coordinator.machine import Advanced, Answered
from pigout.coordinator.record import Step
from pigout.report.progress import step_line

COPY = "x = LOAD 'hdfs://b/in'; STORE x INTO 'out';"
ESCAPES = "\x1b]0;title\x07\x9b2J\u202e"


@pytest.fixture
def runs(run):
    return Path(os.environ["PIGOUT_HOME"], "runs")


@pytest.fixture
def report(sites):
    sites.write("b/in", "1\n")
    return sites.submit(COPY)


def test_status_agrees_with_the_report(report, command, status):
    shown = status(report["run"], "--conf", "absent.toml")
    assert all(shown[key] == report[key] for key in ("run", "state", "error", "seconds"))
    for kind in ("stages", "transfers"):
        for ours, theirs in zip(shown[kind], report[kind], strict=True):
            assert all(ours[key] == theirs[key] for key in ours.keys() & theirs.keys())
    titles, row = command("status").out.splitlines()
    assert row.startswith(report["run"])
    assert (row.index("succeeded"), row.index("script.pig")) == (titles.index("STATE"), titles.index("SCRIPT"))
    assert "b -> a" in command("status", "last").out


def test_the_header_keeps_what_later_commands_need(sites, report, runs):
    header = json.loads((runs / report["run"] / "journal.jsonl").read_text().splitlines()[0])
    assert (header["text"], header["pid"], header["working_folder"]) == (COPY, os.getpid(), str(sites.folder))
    assert header["federation"] == str(sites.folder / "federation.toml")


def test_last_is_the_latest_even_within_one_second(sites, status):
    names = [sites.submit("x = LOAD 'in';")["run"] for _ in range(22)][::-1]
    assert status("last")["run"] == names[0]
    assert [each["run"] for each in status()["runs"]] == names[:20]
    assert [each["run"] for each in status("--all")["runs"]] == names


@pytest.mark.parametrize("name", ["status", "logs", "cancel"])
def test_an_unknown_run(sites, command, name):
    def refusal(run):
        finished = command(name, run)
        assert (finished.status, finished.out) == (2, "")
        return finished.err

    assert "none is recorded" in refusal("last")
    run = sites.submit("x = LOAD 'in';")["run"]
    assert f"did you mean `{run}`?" in refusal(run[1:])
    assert "did you mean `last`?" in refusal("lsat")
    assert "there is no run" in refusal("")
    assert "there is no run" in refusal("..")
    sites.submit("x = LOAD 'in';")
    assert "2 runs begin with `2`" in refusal("2")


def test_a_failed_submit_points_to_logs_that_give_site_file_and_cause(sites, command):
    sites.write(f"b/in/cut{ESCAPES}.gz", gzip.compress(b"1\n" * 9999)[:-20])
    submitted = sites.command("submit", f"-- {ESCAPES}\n{COPY}")
    pointer = submitted.err.splitlines()[-2].partition("pigout-runtime ")[2]
    logs = command(*pointer.split())
    assert logs.status == 0
    failure = logs.out.partition("Stage s1 at b: failed\n")[2]
    assert all(words in failure for words in ("Cause:", r"/in/cut\x1b]0;title\x07\x9b2J\u202e.gz", "truncated", "Log:"))
    for text in (submitted.err, logs.out, command("status", "last").out, command("status", "last", "--json").out):
        assert not set(text) & set("\x1b\x07\x9b\u202e")


def test_a_folder_whose_name_is_not_utf8(run, tmp_path, command):
    (folder := tmp_path / os.fsdecode(b"caf\xe9\n")).mkdir()
    (tmp_path / "in").write_text("1\n")
    assert run("submit", "-e", f"x = LOAD '{tmp_path}/in'; DUMP x;", cwd=folder).out == "(1)\n"
    assert "caf\\udce9\\n\n" in command("status", "last").out


@pytest.mark.parametrize(
    ("journal", "state", "words"),
    [
        (None, "damaged", "No such file"),
        (b"", "damaged", "first line is damaged"),
        (b'{"format": 1, "run": "2', "damaged", "first line is damaged"),
        (b"\xff\x00\n[]\n", "damaged", "first line is damaged"),
        (b'{"format": 2, "all": "new"}\n', "newer", "has format 2, and this release reads up to 1; upgrade"),
    ],
)
def test_an_unreadable_record_is_listed_and_refused(runs, command, status, journal, state, words):
    (runs / "20300101-000000-abcdef").mkdir(parents=True)
    if journal is not None:
        (runs / "20300101-000000-abcdef/journal.jsonl").write_bytes(journal)
    assert state in command("status").out
    assert [each["state"] for each in status()["runs"]] == [state]
    assert words in command("clean").err
    for name in ("status", "logs", "cancel"):
        finished = command(name, "last")
        assert finished.status == 1
        assert words in finished.err


def test_a_journal_can_be_cut_anywhere(report, runs, status):
    (runs / report["run"] / "end.json").write_text("{")
    journal = runs / report["run"] / "journal.jsonl"
    whole = journal.read_bytes()
    for length in range(0, len(whole) - 1, 61):
        journal.write_bytes(whole[:length])
        assert status()["runs"][0]["state"] == ("damaged" if length < whole.index(b"\n") else "died")


def test_a_damaged_line_does_not_hide_the_rest(report, runs, command):
    journal = runs / report["run"] / "journal.jsonl"
    journal.write_bytes(journal.read_bytes().replace(b'"Began"', b"\x00", 1))
    shown = command("logs", "last").out
    assert "stored /out" in shown
    assert "1 line of the journal could not be read" in shown


def test_a_stages_line_tells_of_yarn():
    step = Step("s1", "stage", "eu")
    assert step_line(step, Advanced(1, "s1", 1, Progress(0.5, 0, "job_1"))).endswith("at eu: job_1 map 50%, reduce 0%")
    for engine, ending in [("hadoop", "(2 maps, 1 reducer on YARN)"), ("embedded", "(2 maps, 1 reducer)")]:
        assert step_line(step, Answered(1, "s1", 1, StageDone(engine, 2, 1, 0, 0, {}, {}))).endswith(ending)
