import os
from pathlib import Path

import pytest

from pigout.agent.messages import Done, Failed, StageDone
from pigout.coordinator.journal import replay
from pigout.coordinator.machine import Answered, Began, Extended, Interrupted, RunMachine, Stop
from pigout.federation.sites import Link
from pigout.report.run_report import run_report
from pigout.stages.run_plan import Commit, Label, RunPlan, StageWork, Transfer
from pigout.transfer.messages import Sent
from pigout_streaming.model.stage import Stage

STAGE_DONE = StageDone("embedded", 1, 0, 0, 0, {}, {})


def stage(name, site, *after):
    return StageWork(Stage(name, site, ()), after, {}, 0)


@pytest.fixture
def machine():
    transfer = Transfer("t1", "eu", "/d", "us", "/t", Link(), ("s2",), Label("x", 1, ()), 0)
    work = (
        stage("s1", "us"),
        stage("s2", "eu"),
        transfer,
        stage("s3", "us", "s1", "t1"),
        Commit("c1", "us", (), False, ("s3",)),
    )
    machine = RunMachine(RunPlan("run", work, (), {}, 0))
    assert [command.work.id for command in machine.handle(Began(0))] == ["s1", "s2"]
    return machine


def answer(machine, work, outcome, attempt=1):
    return [command.work.id for command in machine.handle(Answered(1, work, attempt, outcome))]


def up_to_the_commit(machine):
    assert answer(machine, "s2", STAGE_DONE) == ["t1"]
    assert answer(machine, "t1", Sent(5)) == []
    assert answer(machine, "s1", STAGE_DONE) == ["s3"]
    assert answer(machine, "s3", STAGE_DONE) == ["c1"]


def test_work_starts_as_soon_as_what_it_needs_is_done(machine):
    up_to_the_commit(machine)
    assert machine.state == "running"
    answer(machine, "c1", Done())
    assert machine.state == "succeeded"


def test_stale_and_repeated_answers_change_nothing(machine):
    assert answer(machine, "s2", STAGE_DONE, attempt=0) == []
    assert answer(machine, "s3", STAGE_DONE) == []
    assert answer(machine, "s2", STAGE_DONE) == ["t1"]
    assert answer(machine, "s2", Failed("late")) == []
    assert machine.error is None


def test_a_failure_stops_the_rest_and_the_run_ends_when_they_have(machine):
    assert machine.handle(Answered(1, "s1", 1, Failed("disk full"))) == [Stop(("eu",))]
    assert machine.state == "running"
    assert answer(machine, "s2", STAGE_DONE) == []
    assert (machine.state, machine.error) == ("failed", "stage s1 at site `us`: disk full")


def test_an_interrupt_does_not_cut_a_commit_short(machine):
    up_to_the_commit(machine)
    assert machine.handle(Interrupted(2)) == []
    answer(machine, "c1", Done())
    assert machine.state == "succeeded"


def test_the_journal_replays_to_the_report(sites):
    sites.write("b/in", "1\n")
    report = sites.submit("x = LOAD 'hdfs://b/in'; STORE x INTO 'out';")
    folder = Path(os.environ["PIGOUT_HOME"], "runs", report["run"])
    assert run_report(replay(folder), report["seconds"]) == report
    journal = folder / "journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-5])
    assert replay(folder).state == "running"


@pytest.mark.parametrize("is_interrupted", [False, True])
def test_a_later_phase_starts_unless_the_run_was_cancelled_during_a_commit(is_interrupted):
    commit = Commit("c1", "us", (), False, ())
    machine = RunMachine(RunPlan("run", (commit,), (), {}, 0, to_come=1))
    machine.handle(Began(0))
    if is_interrupted:
        machine.handle(Interrupted(1))
    answer(machine, "c1", Done())
    assert machine.state == "running"
    started = machine.handle(Extended(2, RunPlan("run", (stage("s1", "us"),), (), {}, 0)))
    assert (len(started), machine.state) == ((0, "cancelled") if is_interrupted else (1, "running"))
    assert machine.stored == [commit]
