import os
import signal
import time
from pathlib import Path

import pytest

UNTOUCHED = ["a/out", "a/out/part-0", "b/in"]
COPY = "x = LOAD 'hdfs://b/in'; STORE x INTO 'copy';"


def test_a_live_run_is_shown_spared_by_clean_and_cancelled(sites, live_run, command, status):
    shown = status("last")
    assert (shown["state"], shown["pid"], shown["uncleaned"]) == ("running", live_run.pid, [])
    assert [stage["state"] for stage in shown["stages"]] == ["succeeded", "waiting"]
    assert command("clean", "--records", "--older-than", "0s").status == 0
    assert len(list(sites.folder.glob("[ab]/.pigout-*"))) == 2

    finished = command("cancel", "last")

    assert (finished.status, finished.out) == (0, f"Cancelled run {shown['run']}\n")
    assert sites.everything() == UNTOUCHED
    assert live_run.communicate(timeout=60)[1].endswith("error: the run was cancelled\n")
    assert live_run.returncode == 1
    assert (status("last")["state"], status("last")["transfers"][0]["state"]) == ("cancelled", "stopped")
    assert "had already ended: cancelled" in command("cancel", "last").out


def test_the_wait_for_a_coordinator_that_does_not_answer_is_bounded(live_run, command, status, monkeypatch):
    monkeypatch.setattr("pigout.cli.cleaning._CANCEL_SECONDS", 0.2)
    live_run.send_signal(signal.SIGSTOP)
    finished = command("cancel", "last")
    assert finished.status == 1
    assert f"kill process {live_run.pid}" in finished.err
    live_run.send_signal(signal.SIGCONT)
    assert live_run.wait(60) == 1
    assert status("last")["state"] == "cancelled"


def test_cancel_stands_in_for_a_dead_coordinator(sites, dead_run, command, status):
    assert (status(dead_run)["state"], status(dead_run)["transfers"][0]["state"]) == ("died", "unfinished")
    assert "`pigout-runtime clean` removes them" in command("status", dead_run).out
    assert command("cancel", dead_run[:-2]).status == 0
    assert sites.everything() == UNTOUCHED
    assert (status(dead_run)["state"], status(dead_run)["uncleaned"]) == ("cancelled", [])


def test_clean_comes_back_to_a_site_that_it_could_not_reach(sites, dead_run, command, status):
    (sites.folder / "b").rename(sites.folder / "away")
    first = command("clean", "--records", "--older-than", "0s")
    assert first.status == 1
    assert f"at site `a`: removed /.pigout-{dead_run}" in first.out
    assert "not cleaned up at site `b`" in first.err
    assert status(dead_run)["uncleaned"] == ["b"]

    (sites.folder / "away").rename(sites.folder / "b")
    second = command("clean")
    assert (second.status, second.out) == (0, f"Run {dead_run} at site `b`: removed /.pigout-{dead_run}\n")
    assert sites.everything() == UNTOUCHED
    assert status(dead_run)["state"] == "died"
    assert command("clean").out == "No run has left anything at its sites\n"


def test_conf_stands_in_only_for_a_federation_file_that_is_gone(sites, new_sites, dead_run, command):
    moved = (sites.folder / "federation.toml").rename(sites.folder / "moved.toml")
    finished = command("clean")
    assert finished.status == 1
    assert "is gone; name its new place with --conf" in finished.err
    (sites.folder / "b").rename(sites.folder / "away")
    assert command("clean", "--conf", moved).status == 1
    assert sites.everything() == ["a/out", "a/out/part-0"]

    (sites.folder / "away").rename(sites.folder / "b")
    moved.rename(sites.folder / "federation.toml")
    assert command("clean", "--conf", new_sites().folder / "federation.toml").status == 0
    assert sites.everything() == UNTOUCHED


@pytest.fixture
def finished_run(sites):
    """The folder of its record."""
    sites.write("b/in", "1\n")
    return Path(os.environ["PIGOUT_HOME"], "runs", sites.submit(COPY)["run"])


def test_a_run_that_died_after_storing_has_succeeded_and_keeps_its_output(sites, finished_run, command, status):
    (finished_run / "end.json").unlink()
    assert status("last")["state"] == "succeeded"
    finished = command("cancel", "last")
    assert finished.status == 1
    assert "too late" in finished.err
    assert command("clean").status == 0
    assert sites.lines("a/copy") == ["1"]


def test_a_run_that_died_while_storing_says_which_outputs_are_in_doubt(finished_run, command):
    (finished_run / "end.json").unlink()
    journal = finished_run / "journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-5])
    assert "died while it was storing hdfs://a/copy" in command("clean").err


def test_a_record_cannot_have_a_users_folder_deleted(sites, finished_run, command):
    (finished_run / "end.json").unlink()
    journal = finished_run / "journal.jsonl"
    journal.write_text(journal.read_text().replace(f"/.pigout-{finished_run.name}-output1", "/copy", 1))
    assert "names folders that are not this run's" in command("clean").err
    assert sites.lines("a/copy") == ["1"]


def test_only_old_records_are_removed_and_never_a_newer_releases(sites, finished_run, command):
    runs, long_ago = finished_run.parent, time.time() - 8 * 86_400
    for name, journal in [("20200101-000000-damaged", "{"), ("20200101-000000-newer", '{"format": 99}\n')]:
        (runs / name).mkdir()
        (runs / name / "journal.jsonl").write_text(journal)
        os.utime(runs / name, (long_ago, long_ago))
    (runs / "notes").mkdir()

    assert "Removed the records of 1 run\n" in command("clean", "--records").out
    assert sorted(os.listdir(runs)) == ["20200101-000000-newer", finished_run.name, "notes"]
    assert command("clean", "--records", "--older-than", "0s").status == 0
    assert sorted(os.listdir(runs)) == ["20200101-000000-newer", "notes"]
    assert sites.lines("a/copy") == ["1"]


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--older-than", "7d"], "goes with --records"), (["--records", "--older-than", "7"], "like 7d")],
)
def test_wrong_options(command, options, words):
    finished = command("clean", *options)
    assert finished.status == 2
    assert words in finished.err


def test_cancel_ends_a_shell_command_and_the_phases_after_it(sites, start, command, status, wait_for):
    process = start("submit", "-e", "mkdir first; sh touch begun '&&' sleep 600; mkdir second")
    wait_for((sites.folder / "begun").exists)
    assert command("cancel", "last").status == 0
    assert (process.wait(60), status("last")["state"]) == (1, "cancelled")
    assert sites.everything() == ["a/first"]


def test_clean_knows_the_folders_of_a_later_phase(sites, start, command, status, wait_for):
    sites.write("b/in", "1\n")
    sites.configure(more='[[links]]\nfrom = "a"\nto = "b"\nbandwidth = "1B/s"\nthrottle = true\n')
    process = start("submit", "-e", "pwd; cp hdfs://b/in in")
    wait_for(lambda: list(sites.folder.glob("a/.pigout-*/*")))
    process.kill()
    process.wait(60)
    assert status("last")["state"] == "died"
    assert command("clean").status == 0
    assert sites.everything() == ["b/in"]
