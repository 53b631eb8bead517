"""Stages as real jobs on YARN, whose nodes do not have the product."""

import json
import signal
import subprocess
import sys
import time
from collections import Counter

import pytest

from benchmarks.answers import difference
from benchmarks.pigmix.on_hadoop import FORCE_YARN, HdfsData
from benchmarks.pigmix.workload import QUERIES, prepare_sites
from tools.pig_batch import parameter_options, start_pig

pytestmark = pytest.mark.cluster


def leftovers(site, run_id):
    """Scratch folders are in the user's home, and staged outputs in the test's own folder."""
    listing = site.hdfs.call("GET", f"/user/{site.user}", "LISTSTATUS").json()["FileStatuses"]["FileStatus"]
    names = [status["pathSuffix"] for status in listing] + site.hdfs.everything(site.folder)
    return [name for name in names if run_id in name or "_attempts" in name]


def application(site, job):
    (found,) = (each for each in site.applications() if each["id"] == job.replace("job_", "application_"))
    return found


def test_pigmix_on_two_sites_through_standing_agents_gives_pigs_answers(cluster, run, tmp_path):
    queries = [query for query in QUERIES if query.name in ("L02", "L10", "L12")]
    for site in cluster.sites.values():
        assert site.run("python3", "-c", "import pigout_streaming", check=False).returncode != 0
        site.start_agent(cluster.federation(inside=True, each=FORCE_YARN))
    local, data = prepare_sites(tmp_path / "data", megabytes=2), HdfsData(cluster.sites)
    data.upload(local, queries)
    (tmp_path / "federation.toml").write_text(cluster.federation("standing", each=FORCE_YARN))
    with start_pig() as pig:
        for query in queries:
            assert pig.run(query.script, local.local_parameters(f"pig/{query.name}")).status == 0

    for query in queries:
        parameters = parameter_options(data.federated_parameters(query.name))
        finished = run("submit", query.script, *parameters, "--report", "report.json", cwd=tmp_path)

        assert finished.status == 0, finished.err
        report = json.loads((tmp_path / "report.json").read_text())
        assert {(stage["site"], stage["engine"]) for stage in report["stages"]} == {("us", "hadoop"), ("eu", "hadoop")}
        ours = data.fetch(query.name, tmp_path / query.name)
        assert difference(local.output(f"pig/{query.name}"), ours, query.sort_fields) is None
        assert [name for site in cluster.sites.values() for name in leftovers(site, report["run"])] == []
        assert [znode for znode in cluster.znodes() if report["run"] in znode] == []


def test_a_job_with_containers_of_its_own(cluster, run, tmp_path):
    """One job shows several things, since each takes half a minute."""
    us = cluster.us
    numbers = [i * 7919 % 200_000 for i in range(200_000)]
    us.hdfs.write(f"{us.folder}/in/blocks", "".join(f"{n:09}\n" for n in numbers[200:]), blocksize=1 << 20)
    for index in range(10):
        us.hdfs.write(f"{us.folder}/in/small-{index}", "".join(f"{n}\n" for n in numbers[index:200:10]))
    properties = {"mapreduce.job.ubertask.enable": False, "mapreduce.job.name": "the site's name"}
    settings = FORCE_YARN | {"queue": "reports", "properties": properties, "split_size": "1MiB"}
    (tmp_path / "federation.toml").write_text(cluster.federation(us=settings))
    script = f"""SET job.name 'it\\'s $(a) name';
    x = ORDER (LOAD '{us.uri("in")}' AS (n:int)) BY n PARALLEL 2;
    STORE x INTO '{us.uri("out put")}';"""

    finished = run("submit", "-e", script, "--report", "report.json", cwd=tmp_path)

    assert finished.status == 0, finished.err
    assert us.hdfs.stored(f"{us.folder}/out put").decode().split() == [str(n) for n in sorted(numbers)]
    assert all(len(us.hdfs.read(f"{us.folder}/out put/part-r-0000{n}").split()) > 70_000 for n in (0, 1))
    (stage,) = json.loads((tmp_path / "report.json").read_text())["stages"]
    assert (stage["map_tasks"], stage["reduce_tasks"]) == (2, 2)
    assert stage["counters"]["Job Counters: Data-local map tasks"] == 2
    assert f"{stage['job']} map 100%" in finished.err
    job = application(us, stage["job"])
    # As in Pig, SET keeps the backslash.
    assert (job["name"], job["queue"].removeprefix("root.")) == (r"it\'s $(a) name", "reports")


def test_a_small_stage_runs_in_the_agent_and_mixes_with_an_embedded_site(cluster, run, tmp_path):
    words = [f"w{i % 7}" for i in range(100)]
    cluster.eu.hdfs.write(f"{cluster.eu.folder}/in/a", "\n".join(words[:60]))
    (tmp_path / "home").mkdir()
    (tmp_path / "home/in").write_text("\n".join(words[60:]))
    (tmp_path / "federation.toml").write_text(cluster.federation(more='[sites.home]\nroot = "home"\n'))
    script = f"""w = UNION (LOAD '{cluster.eu.uri("i?")}' AS (w)), (LOAD 'hdfs://home/in' AS (w));
    DUMP (FOREACH (GROUP w BY w) GENERATE group, COUNT(w));"""

    finished = run("submit", "-e", script, "--report", "report.json", cwd=tmp_path)

    assert sorted(finished.out.split()) == sorted(f"({w},{n})" for w, n in Counter(words).items()), finished.err
    assert {stage["engine"] for stage in json.loads((tmp_path / "report.json").read_text())["stages"]} == {"embedded"}
    assert (cluster.us.hdfs.everything(cluster.us.folder), cluster.eu.hdfs.everything(cluster.eu.folder)) == (
        [],
        ["in", "in/a"],
    )


def test_a_site_may_name_a_ready_interpreter(cluster, run, tmp_path):
    us = cluster.us
    python = us.run(
        "sh", "-c", 'echo "$(dirname "$(readlink -f "$(command -v pigout-runtime)")")/python"'
    ).stdout.strip()
    us.hdfs.write(f"{us.folder}/in", "1\n")
    (tmp_path / "federation.toml").write_text(
        cluster.federation("ssh", us={"force_yarn": True, "ready_python": python})
    )
    finished = run("submit", "-e", f"DUMP (LOAD '{us.uri('in')}');", cwd=tmp_path)
    assert finished.out == "(1)\n", finished.err
    assert us.hdfs.everything(us.folder) == ["in"]


@pytest.mark.parametrize(
    ("settings", "file", "words"),
    [
        ({"python": "absent-python"}, "in", ["site `us`", "has no working `absent-python`"]),
        ({"python": "absent-python", "scratch": "/user/analyst/new"}, "in", ["has no working `absent-python`"]),
        ({"queue": "absent"}, "in", ["site `us`", "unknown queue", "absent", "set the site's `queue`"]),
        ({"mapred": "/absent/mapred"}, "in", ["cannot run `/absent/mapred`", "name it in the site's `mapred`"]),
        ({}, "in.gz", ["site `us`", "/in.gz failed", "not gzip data"]),
    ],
    ids=["no_python", "no_python_at_first_use", "unknown_queue", "no_mapred", "damaged_file"],
)
def test_a_failure_gives_its_real_cause_and_touches_no_output(cluster, run, tmp_path, settings, file, words):
    us = cluster.us
    us.hdfs.write(f"{us.folder}/{file}", "plain text\n")
    us.hdfs.write(f"{us.folder}/out/part-0", "precious")
    (tmp_path / "federation.toml").write_text(cluster.federation(us=FORCE_YARN | settings))
    script = f"STORE (LOAD '{us.uri(file)}') INTO '{us.uri('out')}';"

    finished = run("submit", "-e", script, "--overwrite", "--report", "report.json", cwd=tmp_path)

    assert finished.status == 1
    message = finished.err.splitlines()[-1]
    assert [each for each in words if each not in message] == [], message
    assert "subprocess failed" not in finished.err
    assert words[-1] in run("logs", "last", cwd=tmp_path).out
    assert us.hdfs.everything(us.folder) == [file, "out", "out/part-0"]
    assert leftovers(us, json.loads((tmp_path / "report.json").read_text())["run"]) == []


@pytest.mark.parametrize("statement", ["DUMP (LOAD '{locked}/in');", "STORE (LOAD '{open}') INTO '{locked}/out';"])
def test_a_denied_path_is_refused_before_anything_runs(cluster, run, tmp_path, statement):
    us = cluster.us
    us.hdfs.write(f"{us.folder}/open", "1\n")
    us.superuser.write(f"{us.folder}/locked/in", "1\n")
    us.superuser.call("PUT", f"{us.folder}/locked", "SETPERMISSION", permission=700)
    (tmp_path / "federation.toml").write_text(cluster.federation())
    finished = run("submit", "-e", statement.format(locked=us.uri("locked"), open=us.uri("open")), cwd=tmp_path)
    assert finished.status == 2
    assert all(words in finished.err for words in ("site `us`", "locked", us.user, "^^^"))


def test_safe_mode_and_a_dead_namenode_are_refused_before_anything_runs(private_hdfs, run, tmp_path):
    hdfs = private_hdfs()
    hdfs.hdfs.write(f"{hdfs.home}/in", "1\n")
    (tmp_path / "federation.toml").write_text(
        f'[sites.us]\nwebhdfs = {json.dumps(hdfs.webhdfs)}\nuser = "{hdfs.user}"\n'
    )
    script = "STORE (LOAD 'in') INTO 'out';"
    hdfs.safe_mode(True)
    finished = run("submit", "-e", script, cwd=tmp_path)
    assert (finished.status, "safe mode" in finished.err) == (2, True), finished.err
    assert hdfs.hdfs.everything(hdfs.home) == ["in"]
    hdfs.stop()
    finished = run("submit", "-e", script, cwd=tmp_path)
    assert (finished.status, "`webhdfs`" in finished.err) == (2, True), finished.err


@pytest.mark.parametrize("how", ["ctrl_c", "cancel", "cancel_after_kill"])
def test_stopping_a_run_kills_its_job(cluster, run, tmp_path, how):
    us = cluster.us
    us.hdfs.write(f"{us.folder}/in", "1\n")
    # This "interpreter" never answers, so the job can end only by being killed.
    stuck = f"{us.new_gateway_folder()}/python"
    us.gateway.write(stuck, "#!/bin/sh\nexec sleep 600\n")
    us.run("chmod", "a+rx", stuck, stuck.rpartition("/")[0])
    (tmp_path / "federation.toml").write_text(cluster.federation(us={"force_yarn": True, "ready_python": stuck}))
    command = [sys.executable, "-m", "pigout", "submit", "-e", f"STORE (LOAD '{us.uri('in')}') INTO '{us.uri('out')}';"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        job = next(word for line in process.stderr for word in line.split() if word.startswith("job_"))
        if how == "ctrl_c":
            process.send_signal(signal.SIGINT)
        else:
            if how == "cancel_after_kill":
                process.kill()
                process.wait()
            finished = run("cancel", "last", cwd=tmp_path)
            assert finished.status == 0, finished.err
        process.communicate(timeout=120)
    assert process.returncode != 0
    deadline = time.monotonic() + 60
    while application(us, job)["finalStatus"] == "UNDEFINED" and time.monotonic() < deadline:
        time.sleep(0.2)
    assert application(us, job)["finalStatus"] == "KILLED"
    assert us.hdfs.everything(us.folder) == ["in"]
