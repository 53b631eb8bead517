"""A script of several batches and commands is one run."""

import json
import os
from pathlib import Path

import pytest

from pigout.coordinator.journal import replay
from pigout.report.run_report import run_report

LOAD = "x = LOAD 'hdfs://b/in' AS (id:int, name:chararray);\n"


@pytest.fixture(autouse=True)
def data(sites):
    sites.write("b/in", "1\tann\n2\tbob\n")


def test_one_record_and_one_report_cover_every_phase(sites, run):
    script = LOAD + "STORE x INTO 'one'; y = LOAD 'o*'; STORE y INTO 'hdfs://c/two'; mv hdfs://c/two three"
    report = sites.submit(script)
    assert sites.lines("a/three") == ["1\tann", "2\tbob"]
    assert not [path for path in sites.everything() if ".pigout" in path or path.startswith("c/")]
    assert [each["id"] for each in report["stages"] + report["transfers"]] == ["s1", "s2", "s3", "s4", "t1", "t2", "t3"]
    assert [each["uri"] for each in report["outputs"]] == ["hdfs://a/one", "hdfs://c/two"]
    assert report["input_bytes"] == 24
    assert report["transfers"][2]["bytes"] >= 12
    assert report["wan_bytes"] == sum(each["bytes"] for each in report["transfers"])
    (folder,) = Path(os.environ["PIGOUT_HOME"], "runs").iterdir()
    assert run_report(replay(folder), report["seconds"]) == report
    status = json.loads(run("status", "last", "--json", cwd=sites.folder).out)
    assert [each["state"] for each in status["stages"] + status["commands"]] == ["succeeded"] * 7
    assert "planned phase 3 of 3" in run("logs", "last", cwd=sites.folder).out


@pytest.mark.parametrize(
    ("failure", "words"),
    [("sh echo why >&2 '&& exit 3'", "exited with status 3: why"), ("cat one/absent", "there is no `/one/absent`")],
)
def test_a_later_failure_says_what_was_stored(sites, run, failure, words):
    finished = sites.command("submit", f"{LOAD}STORE x INTO 'one';\n{failure}\nSTORE x INTO 'two';")
    assert finished.status == 1
    assert "Stored 2 rows in hdfs://a/one" in finished.err
    assert words in finished.err
    assert words in run("status", "last", cwd=sites.folder).out
    assert [path for path in sites.everything() if path.count("/") == 1] == ["a/one", "b/in"]


def test_fields_that_only_a_copied_schema_has_wait_for_their_turn(sites):
    script = "STORE x INTO 'one' USING PigStorage('\\t', '-schema');\ncp one hdfs://c/two\ny = LOAD 'hdfs://c/two';\n"
    assert sites.command("submit", LOAD + script + "DUMP (FOREACH y GENERATE name);").out == "(ann)\n(bob)\n"


@pytest.mark.parametrize("pair", ["JsonStorage JsonLoader", "AvroStorage AvroStorage", "ParquetStorer ParquetLoader"])
def test_fields_of_a_schema_that_is_yet_to_be_stored_are_checked(sites, pair):
    script = LOAD + "STORE x INTO 'one' USING {}();\ny = LOAD 'one' USING {}();\n".format(*pair.split())
    finished = sites.command("submit", script + "z = FOREACH y GENERATE nmae; DUMP z;")
    assert (finished.status, sites.everything()) == (2, ["b/in"])
    assert "did you mean `name`?" in finished.err


def test_overwrite_spares_the_input_of_an_earlier_batch(sites):
    script = LOAD + "STORE x INTO 'one'; y = LOAD 'one'; STORE y INTO 'hdfs://b/in';"
    finished = sites.command("submit", script, "--overwrite")
    assert (finished.status, sites.everything()) == (2, ["b/in"])


def test_a_missing_input_does_not_hide_the_scripts_own_error(sites):
    finished = sites.command("submit", "x = LOAD 'absent' AS (a); DUMP x; y = FILTER x BY b;")
    assert "has no field `b`" in finished.err
    finished = sites.command("submit", "x = LOAD 'absent'; y = FOREACH x GENERATE b; DUMP y;")
    assert "there is no `/absent`" in finished.err


def test_run_shares_aliases_and_exec_does_not(sites):
    sites.write("inner.pig", "%default n 1\nx = LOAD '$in' AS (id:int);\nx = FILTER x BY id == $n;\nDUMP x;")
    sites.write("p.txt", "n = 2")
    script = f"{LOAD}exec -param_file p.txt inner.pig\nDESCRIBE x;\nrun -param n=1 inner.pig\nDESCRIBE x;"
    finished = sites.command("submit", script, "-p", "in=hdfs://b/in")
    assert finished.out.splitlines() == ["(2)", "x: {id: int,name: chararray}", "(1)", "x: {id: int}"]


def test_explain_shows_every_phase_and_runs_none(sites):
    script = LOAD + "STORE x INTO 'one';\nsh touch a/touched\nrmf hdfs://b/in\ny = LOAD 'one';\nDUMP y;"
    plan = json.loads(sites.command("explain", script, "--json").out)
    assert [each["phase"] for each in plan["stages"]] == [1, 1, 4]
    assert [each["command"] for each in plan["commands"]] == ["sh touch a/touched", "rmf hdfs://b/in"]
    assert "Phase 3: rmf hdfs://b/in" in sites.command("explain", script).out
    assert "f1 -> f2" in sites.command("explain", script, "--dot").out
    assert sites.everything() == ["b/in"]


def test_explain_in_a_script(sites):
    sites.write("inner.pig", "rmf hdfs://b/in\ny = LOAD '$in'; STORE y INTO 'never';")
    script = "DESCRIBE x;\nEXPLAIN -brief x\nEXPLAIN -script inner.pig -param in=absent\nEXPLAIN -dot -out plan.dot x;"
    lines = sites.command("submit", LOAD + script).out.splitlines()
    assert lines[:2] == ["x: {id: int,name: chararray}", "Stage s1 at b"]
    assert "    store in hdfs://a/never" in lines
    assert (sites.folder / "plan.dot").read_text().startswith("digraph")
    assert sites.everything() == ["b/in"]


@pytest.mark.parametrize("pair", ["PigStorage PigStorage", "JsonStorage JsonLoader", "AvroStorage AvroStorage"])
def test_an_empty_output_can_be_loaded(sites, pair):
    script = "STORE (FILTER x BY id > 9) INTO 'one' USING {}(); y = LOAD 'one/part-*' USING {}();".format(*pair.split())
    sites.submit(LOAD + script + "z = FOREACH y GENERATE $1; STORE z INTO 'two';")
    assert sites.lines("a/two") == []


def test_a_load_does_not_see_what_is_stored_below_it(sites):
    sites.write("a/logs", "1\n")
    sites.submit("x = LOAD 'logs*'; STORE x INTO 'logs1'; y = LOAD 'logs*'; STORE y INTO 'two'; STORE x INTO 'logs2';")
    assert (sites.lines("a/logs1"), sites.lines("a/two")) == (["1"], ["1", "1"])
    sites.submit("x = LOAD 'logs'; STORE x INTO 'p'; z = LOAD 'tw*'; STORE z INTO 'two1'; STORE z INTO 'two2';")
    assert sites.lines("a/two2") == ["1", "1"]


def test_a_store_that_need_not_wait_shares_the_first_batch(sites):
    script = "r = FOREACH x GENERATE RANDOM(); y = LOAD 'p'; STORE r INTO 'p'; STORE y INTO 'q'; STORE r INTO 's';"
    sites.submit(LOAD + script)
    assert sorted(sites.lines("a/p")) == sorted(sites.lines("a/q")) == sorted(sites.lines("a/s"))


def test_the_shortcuts_of_pigs_shell(sites):
    sites.write("a/in", "1\n")
    script = "a = LOAD 'in' AS (k:int); b = FOREACH a GENERATE 2 AS n; \\d a\n\\de a;\n\\d\n\\de\n\\q\nDUMP a;"
    assert sites.command("submit", script).out.splitlines() == ["(1)", "a: {k: int}", "(2)", "b: {n: int}"]
    assert "ILLUSTRATE is not supported" in sites.command("submit", "a = LOAD 'in'; \\i a").err
