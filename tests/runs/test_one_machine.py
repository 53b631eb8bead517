"""Scripts on local files, and the ways that a run ends."""

import codecs
import gzip
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest


def test_a_plain_script_on_local_files_just_runs(run, tmp_path):
    (tmp_path / "words.txt").write_text("b\t1\na\t2\nb\t3\n")
    script = """w = LOAD 'words.txt' AS (word:chararray, n:int);
    sums = ORDER (FOREACH (GROUP w BY word) GENERATE group AS word, SUM(w.n) AS n) BY word;
    DESCRIBE sums; DUMP sums; DESCRIBE w; STORE sums INTO 'new/out';"""
    finished = run("submit", "-e", script, cwd=tmp_path)
    assert finished.out == "sums: {word: chararray,n: long}\n(a,2)\n(b,4)\nw: {word: chararray,n: int}\n"
    assert (tmp_path / "new/out/part-r-00000").read_text() == "a\t2\nb\t4\n"
    assert sorted(os.listdir(tmp_path / "new/out")) == ["_SUCCESS", "part-r-00000"]
    assert sorted(os.listdir(tmp_path)) == ["new", "words.txt"]


@pytest.mark.parametrize("option", ["-p", "-param", "-m", "-param_file", "--param-file"])
def test_every_spelling_of_parameters(sites, option):
    sites.write("a/in", "1\n")
    sites.write("params", "name=in\n")
    value = "name=in" if option in ("-p", "-param") else "params"
    assert sites.command("submit", "x = LOAD '$name'; DUMP x;", option, value).out == "(1)\n"


def test_overwrite_replaces_the_whole_output(sites):
    sites.write("a/in", "new\n")
    sites.write("a/out/part-99", "old\n")
    sites.submit("x = LOAD 'in'; STORE x INTO 'out';", "--overwrite")
    assert sites.everything() == ["a/in", "a/out", "a/out/_SUCCESS", "a/out/part-m-00000"]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("bom", codecs.BOM_UTF8 + "é\t1\nz\t2\n".encode()),
        ("crlf", "é\t1\r\nz\t2\r\n".encode()),
        ("cr", "é\t1\rz\t2\r".encode()),
        ("unended", "é\t1\nz\t2".encode()),
        ("utf16", "é\t1\r\nz\t2\r\n".encode("utf-16")),
        ("zipped.gz", gzip.compress("é\t1\n".encode()) + gzip.compress(b"z\t2")),
        ("a [1] 'b'.txt", "é\t1\nz\t2\n".encode()),
    ],
)
def test_files_as_people_save_them(sites, name, data):
    sites.configure('split_size = "5B"')
    sites.write(f"a/{name}", data)
    quoted = name.replace("'", "\\'")
    sites.submit(f"x = LOAD '{quoted}' AS (s:chararray, n:int); STORE x INTO 'out';")
    assert sites.lines("a/out") == ["é\t1", "z\t2"]


def test_bytes_that_are_not_utf8_survive_a_shuffle_and_a_link(sites):
    sites.write("b/in", b"\x00x\t1\ncaf\xe9\t2\n")
    sites.submit("x = ORDER (LOAD 'hdfs://b/in') BY $1 DESC; STORE x INTO 'hdfs://a/out';")
    assert sites.stored("a/out") == b"caf\xe9\t2\n\x00x\t1\n"


def test_an_output_named_like_an_archive_is_compressed(sites):
    sites.write("a/in", "1\t2\n")
    sites.submit("x = LOAD 'in'; STORE x INTO 'out.gz';")
    assert gzip.decompress((sites.folder / "a/out.gz/part-m-00000.gz").read_bytes()) == b"1\t2\n"


def test_values_that_do_not_convert_are_counted(sites):
    sites.write("a/in", "1\nx\ny\n")
    report = sites.submit("x = LOAD 'in' AS (n:int); STORE (ORDER x BY n PARALLEL 2) INTO 'out';")
    assert [warning["count"] for warning in report["warnings"]] == [2]


def test_every_reader_of_a_random_relation_sees_the_same_rows(sites):
    sites.write("a/in", "".join(f"{i}\n" for i in range(50)))
    sites.write("b/keys", "".join(f"{i}\n" for i in range(50)))
    sites.submit("""x = FOREACH (LOAD 'in' AS (n:int)) GENERATE n, RANDOM() AS r;
    keys = LOAD 'hdfs://b/keys' AS (n:int);
    STORE x INTO 'direct';
    STORE (FOREACH (JOIN x BY n, keys BY n USING 'replicated') GENERATE $0, $1) INTO 'joined';""")
    assert sorted(sites.lines("a/direct")) == sorted(sites.lines("a/joined"))


def test_order_gives_each_reducer_a_fair_range(sites):
    numbers = [i * 7919 % 30_000 for i in range(30_000)]
    sites.configure('split_size = "50KB"')
    sites.write("a/in", "".join(f"{n}\n" for n in numbers))
    report = sites.submit("x = ORDER (LOAD 'in' AS (n:int)) BY n PARALLEL 4; STORE x INTO 'out';")
    assert (report["stages"][0]["map_tasks"], report["stages"][0]["reduce_tasks"]) == (4, 4)
    assert sites.lines("a/out") == [str(n) for n in sorted(numbers)]
    assert all(6000 < len(part.read_text().split()) < 9000 for part in (sites.folder / "a/out").glob("part-*"))


def test_a_reducer_with_more_than_it_may_hold(sites):
    sites.configure('task_memory = "256MB"')
    lines = [f"{i * 7919 % 100_000:06}\t{'x' * 900}" for i in range(100_000)]
    sites.write("a/in", "\n".join(lines))
    sites.submit("x = ORDER (LOAD 'in' AS (k, pad)) BY k PARALLEL 1; STORE x INTO 'out';")
    assert sites.lines("a/out") == sorted(lines)


def test_a_very_long_chain_of_statements(sites):
    sites.write("a/in", "0\n")
    script = "x = LOAD 'in' AS (n:int);\n" + "x = FOREACH x GENERATE n + 1 AS n;\n" * 600 + "DUMP x;"
    assert sites.command("submit", script).out == "(600)\n"


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.fixture
def stuck_run(sites):
    """A real process, in the middle of a very slow transfer; and all the processes that it started."""
    sites.write("b/in", "1\n")
    sites.configure(more='[[links]]\nfrom = "a"\nto = "b"\nbandwidth = "1B/s"\nthrottle = true\n')
    before = sites.everything()
    script = "x = LOAD 'hdfs://b/in'; STORE x INTO 'out';"
    command = [sys.executable, "-m", "pigout", "submit", "-e", script]
    with subprocess.Popen(command, cwd=sites.folder, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: any("t1.attempt1/" in path for path in sites.everything()))
        yield process, psutil.Process(process.pid).children(recursive=True), before
        process.kill()


def ended(processes):
    return not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in processes)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_nothing(sites, stuck_run, number):
    process, children, before = stuck_run
    process.send_signal(number)
    assert process.communicate(timeout=60)[1].endswith("error: the run was cancelled\n")
    assert process.returncode == 1
    assert sites.everything() == before
    wait_for(lambda: ended(children))


def test_workers_end_with_a_killed_coordinator(sites, stuck_run):
    process, children, _ = stuck_run
    assert len(children) >= 2
    process.kill()
    wait_for(lambda: ended(children))
    assert not (sites.folder / "a/out").exists()


def test_set_gives_the_default_number_of_reducers_wherever_it_stands(sites):
    sites.write("a/in", "1\n2\n")
    script = "set = DISTINCT (LOAD 'in'); STORE set INTO 'out';\nSET default_parallel 3\nset job.name 'a; b';"
    assert [stage["reduce_tasks"] for stage in sites.submit(script)["stages"]] == [3]


@pytest.mark.parametrize(("keep", "stages"), [("", 1), ("RIGHT", 1), ("LEFT", 2), ("FULL", 2)])
def test_counting_by_a_join_key_needs_no_second_shuffle_unless_the_join_adds_nulls_to_it(sites, keep, stages):
    sites.write("a/left", "".join(f"{i % 20}\n" for i in range(40)))
    sites.write("a/right", "0\n1\n")
    joined = f"JOIN (LOAD 'left' AS (x)) BY x {keep}, (LOAD 'right' AS (y)) BY y PARALLEL 4"
    report = sites.submit(f"STORE (FOREACH (GROUP ({joined}) BY y) GENERATE group, COUNT_STAR($1)) INTO 'out';")
    assert len(report["stages"]) == stages
    assert sorted(sites.lines("a/out")) == ["\t36"] * (keep in ("LEFT", "FULL")) + ["0\t2", "1\t2"]


def test_workers_outlive_the_folder_of_the_first_run(tmp_path):
    """BinStorage opens a database of its own when it first has to cast a value."""
    (tmp_path / "in").write_text("1\n")
    scripts = [
        f"STORE (FOREACH (LOAD '{tmp_path}/in' AS (n:int)) GENERATE ['k', n]) INTO '{tmp_path}/bin' USING BinStorage;",
        f"DUMP (LOAD '{tmp_path}/bin' USING BinStorage() AS (m:map[]));",
    ]
    program = f"""
import os, tempfile
from pigout.cli.main import main
for script in {scripts!r}:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(["submit", "-e", script])
"""
    environment = os.environ | {"PIGOUT_HOME": str(tmp_path / "home")}
    finished = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert finished.stdout == "([k#1])\n", finished.stderr
