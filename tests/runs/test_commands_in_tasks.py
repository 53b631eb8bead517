"""STREAM: what a command is given, and what becomes of the run when it misbehaves."""

import io
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from pigout_streaming.task import wire
from tests.runs.test_one_machine import ended, wait_for

UPPER = "#!/bin/sh\ntr a-z A-Z\n"
MANY = "".join(f"{number}\t{'x' * 50}\n" for number in range(40_000))
"""Far more than a pipe holds."""


def through(definition, source="LOAD 'hdfs://b/in'"):
    return f"DEFINE c {definition}; STORE (STREAM ({source}) THROUGH c) INTO 'out';"


@pytest.mark.parametrize(
    ("file", "definition"),
    [
        ("up.sh", "`up.sh` SHIP('up.sh')"),
        ("my tools/up.sh", "`./up.sh` SHIP('my tools/up.sh')"),
        ("up.sh", "`up.sh`"),
        ("tools/up.sh", "`sh -e tools/up.sh`"),
        ("c/shared/up.sh", "`upper` CACHE('hdfs://c/shared/up.sh#upper')"),
        ("a/up.sh", "`sh up.sh` CACHE('up.sh') STDERR('logs' LIMIT 3)"),
    ],
)
def test_a_script_without_its_run_bit_reaches_another_site(sites, file, definition):
    sites.write("b/in", "ash\t1\n")
    sites.write(file, UPPER)
    sites.submit(through(definition))
    assert sites.lines("a/out") == ["ASH\t1"]


def test_a_script_on_this_machines_path_is_shipped(sites, monkeypatch):
    sites.write("b/in", "ash\n")
    sites.submit("STORE (LOAD 'hdfs://b/in') INTO 'copy';")  # The workers start with the usual PATH.
    sites.write("bin/shout", UPPER)
    (sites.folder / "bin/shout").chmod(0o755)
    monkeypatch.setenv("PATH", f"{sites.folder}/bin:{os.environ['PATH']}")
    sites.submit(through("`shout`"))
    assert sites.lines("a/out") == ["ASH"]


@pytest.mark.parametrize(
    "definition",
    [
        "`sort -r rows.csv` INPUT('rows.csv' USING PigStreaming(',')) OUTPUT(stdout USING PigStorage(','))",
        "`sort -r | tee done/rows` OUTPUT('done/rows')",
        "`sort -r -o y x` INPUT('x') OUTPUT('y')",
    ],
)
def test_rows_pass_through_files(sites, definition):
    sites.write("b/in", "a\t1\nb\t\n")
    sites.submit(through(definition))
    assert sites.lines("a/out") == ["b\t", "a\t1"]
    assert sites.everything() == ["a/out", "a/out/_SUCCESS", "a/out/part-m-00000", "b/in"]


def test_a_large_file_is_refused_only_if_the_script_ships_it(sites):
    sites.write("b/in", "ash\nelm\n")
    with (sites.folder / "elm").open("wb") as file:
        file.truncate(40 << 20)
    assert "is over the 32 MiB" in sites.command("submit", through("`cat` SHIP('elm')")).err
    sites.submit(through("`grep elm`"))
    assert sites.lines("a/out") == ["elm"]


def test_chosen_settings_become_variables(sites):
    sites.write("b/in", "1\n")
    settings = "SET pig.streaming.environment 'tree,unset'; SET tree 'ash; elm'; SET other 'x';"
    sites.submit(settings + through("""`sh -c 'echo "\\$tree/\\$other"'`"""))
    assert sites.lines("a/out") == ["ash; elm/"]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("cat", MANY),
        ("tee /dev/stderr", MANY),
        ("head -n 1", MANY[:53]),
        ("sh -c 'seq 100000; cat >/dev/null'", "".join(f"{number + 1}\n" for number in range(100_000))),
        ("sh -c 'sleep 1000 >/dev/null & echo done'", "done\n"),
    ],
    ids=["echoes", "floods standard error", "exits early", "writes before it reads", "leaves a process"],
)
def test_no_pipe_fills_up(sites, command, expected):
    sites.write("b/in", MANY)
    sites.submit(through(f"`{command}`"))
    assert sites.stored("a/out").decode() == expected


def test_one_process_takes_all_the_batches_of_a_task_in_order(sites):
    sites.write("b/in", "a\n" * 3_000_000 + "b\n" * 2_000_000)
    sites.submit(through("`uniq -c | tr -d ' '`", "LOAD 'hdfs://b/in' AS (letter)"))
    assert sites.lines("a/out") == ["3000000a", "2000000b"]


def test_a_command_runs_once_however_many_read_its_rows(sites):
    sites.write("b/in", "2\n1\n")
    log = sites.folder / "seen"
    sites.submit(f"""x = STREAM (LOAD 'hdfs://b/in') THROUGH `tee -a {log}` AS (n:int);
    y = STREAM (LOAD 'hdfs://b/in') THROUGH `tee -a {log}` AS (n:int);
    STORE (ORDER x BY n PARALLEL 2) INTO 'sorted';
    STORE (JOIN y BY n, (DISTINCT y) BY n) INTO 'hdfs://c/joined';""")
    assert (sites.lines("a/sorted"), sorted(sites.lines("c/joined"))) == (["1", "2"], ["1\t1", "2\t2"])
    assert sorted(log.read_text().split()) == ["1", "1", "2", "2"]


def test_sampling_for_a_sort_runs_no_command(sites):
    sites.write("a/in", "2\n1\n")
    log = sites.folder / "seen"
    sites.submit(f"""x = LOAD 'in'; STORE (STREAM x THROUGH `tee -a {log}`) INTO 'out';
    STORE (ORDER x BY $0 PARALLEL 2) INTO 'sorted';""")
    assert (log.read_text(), sites.lines("a/sorted")) == ("2\n1\n", ["1", "2"])


def test_a_command_runs_where_its_rows_are(sites):
    for site in "bc":
        sites.write(f"{site}/in", MANY)
    report = sites.submit(through("`wc -l`", "LOAD 'hdfs://b/in,hdfs://c/in'"))
    assert sites.lines("a/out") == ["40000", "40000"]
    assert report["wan_bytes"] < 2000


@pytest.mark.parametrize(
    ("definition", "status", "message"),
    [
        ("`sh -c 'seq 100000 >&2; exit 3'`", 1, "  99999\n  100000"),
        ("`false`", 1, "the command `false` failed with exit status 1, and wrote nothing to standard error"),
        ("`sh -c 'kill -9 \\$\\$'`", 1, "was ended by signal 9"),
        ("`no-such-program`", 1, "SHIP the files that it needs"),
        ("`up.sh` SHIP()", 1, "SHIP the files that it needs"),
        ("`FOLDER/up.sh`", 1, "give it its run bit"),
        ("`true` OUTPUT('result')", 1, "wrote no file `result`"),
        ("`cat` SHIP('gone.sh')", 2, "cannot ship `gone.sh`: there is no such file"),
        ("`cat` SHIP('b')", 2, "cannot ship `b`: it is a folder"),
        ("`cat` SHIP('up.sh') CACHE('hdfs://b/in#up.sh')", 2, "two different files would be shipped as `up.sh`"),
        ("`cat` CACHE('gone#name')", 2, "cannot cache `gone`"),
        ("`cat` CACHE('hdfs://b/in#../name')", 2, "must be a relative file name"),
        ("`cat` INPUT('/tmp/rows')", 2, "must be a relative file name"),
        ("`cat` OUTPUT(stdout, 'extra')", 2, "a second OUTPUT of a command is not supported"),
        ("`cat` INPUT(stdin USING com.example.Mine())", 2, "the serializer `com.example.Mine` is not supported"),
        ("`cat` INPUT(stdin USING PigStreaming('||'))", 2, "one ASCII character"),
        ("` `", 2, "a command cannot be empty"),
    ],
)
def test_a_failure_says_why_and_leaves_nothing(sites, definition, status, message):
    sites.write("b/in", "1\n")
    sites.write("up.sh", UPPER)
    finished = sites.command("submit", through(definition.replace("FOLDER", str(sites.folder))))
    assert (finished.status, sites.everything()) == (status, ["b/in"])
    assert message in finished.err
    assert "Traceback" not in finished.err
    assert len(finished.err) < 4000


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_its_task(sites, number):
    sites.write("b/in", "1\n")
    script = through("""`sh -c 'trap "" TERM INT HUP; sleep 1000 | sleep 1000'`""")
    command = [sys.executable, "-m", "pigout", "submit", "-e", script]
    with subprocess.Popen(command, cwd=sites.folder, stderr=subprocess.DEVNULL) as process:
        coordinator = psutil.Process(process.pid)
        wait_for(lambda: [each.name() for each in coordinator.children(recursive=True)].count("sleep") == 2)
        children = coordinator.children(recursive=True)
        process.send_signal(number)
    wait_for(lambda: ended(children))
    assert not (sites.folder / "a/out").exists()


def test_nothing_of_a_command_leaks_into_hadoops_shuffle(sites):
    sites.write("a/in", "ash\n")
    noisy = "sh -c 'echo noise; echo noise >&2; cat - x >y'"
    script = f"DEFINE c `{noisy}` INPUT('x') OUTPUT('y'); STORE (DISTINCT (STREAM (LOAD 'in') THROUGH c)) INTO 'out';"
    (stage,) = json.loads(sites.command("explain", script, "--json").out)["stages"]
    storage = {"kind": "LocalFolder", "root": str(sites.folder / "a")}
    sites.write("job.json", json.dumps({"stage": stage["spec"], "storage": storage, "memory": 10**8}))
    work = {"number": 0, "mapper": 0, "splits": [{"path": "/in", "start": 0, "end": 4}]}
    settings = {"attempt_id": "m0", "partition": "0", "output_dir": "/results"}
    task = subprocess.run(
        [sys.executable, "-m", "pigout_streaming", "map", "job.json"],
        input=json.dumps(work).encode() + b"\n",
        cwd=sites.folder,
        env=os.environ | {f"mapreduce_task_{name}": value for name, value in settings.items()},
        capture_output=True,
        check=True,
    )
    records = wire.read_records(io.BytesIO(task.stdout))
    assert [wire.decode(value).to_pylist() for _, value in records] == [[{"c0": [b"ash"]}]]
    assert b"noise" not in task.stderr
