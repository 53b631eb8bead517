import json
import socket
from functools import partial

import pytest

from pigout.remote.checks import check_zookeeper
from pigout.remote.protocol import Timing

EMBEDDED = ["agent", "storage", "write access", "read back", "tasks in the agent"]
HADOOP = ["agent", "HDFS", "write access", "datanodes", "tasks in the agent", "YARN", "nodes' Python"]


@pytest.fixture
def doctor(command, tmp_path):
    """Gives each check by its subject and name."""

    def doctor(federation):
        if isinstance(federation, str):
            (tmp_path / "federation.toml").write_text(federation)
        options = () if isinstance(federation, str) else ("--conf", federation)
        finished = command("doctor", "--json", *options)
        found = json.loads(finished.out)
        assert found["passed"] == all(check["state"] == "ok" for check in found["checks"])
        assert finished.status == (0 if found["passed"] else 1)
        assert all(bool(check["remedy"]) == (check["state"] == "failed") for check in found["checks"])
        return {(check["subject"], check["check"]): check for check in found["checks"]}

    return doctor


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        return reserved.getsockname()[1]


def having(checks, state):
    return [key for key, check in checks.items() if check["state"] == state]


def links(*pairs):
    return [(f"link {source} -> {target}", "transfer") for source, target in pairs]


def test_with_no_federation_file(command):
    finished = command("doctor")
    assert finished.status == 0, finished.out
    assert [line.split()[:3] for line in finished.out.splitlines()] == [["ok", "site", "local"]] * len(EMBEDDED)


def test_sound_sites_pass_in_order_and_are_left_as_they_were(sites, doctor):
    of_sites = [(f"site {site}", name) for site in "abc" for name in EMBEDDED]
    assert having(doctor(sites.folder / "federation.toml"), "ok") == of_sites + links("ba", "ab", "ca", "ac")
    assert sites.everything() == []


def test_a_missing_root_fails_once_and_what_needs_it_is_not_checked(sites, doctor, run):
    sites.configure(more='[[links]]\nfrom = "b"\nto = "c"\n[[links]]\nfrom = "c"\nto = "b"\n')
    (sites.folder / "c").rmdir()
    checks = doctor(sites.folder / "federation.toml")
    assert having(checks, "failed") == [("site c", "storage")]
    assert having(checks, "not checked") == [("site c", name) for name in EMBEDDED[2:]] + links("bc", "cb")
    assert not (sites.folder / "c").exists()

    lines = run("doctor", cwd=sites.folder).out.splitlines()
    fix = lines.pop(1 + next(index for index, line in enumerate(lines) if line.startswith("FAILED")))
    assert fix.strip() == f"fix: {checks['site c', 'storage']['remedy']}"
    columns = {(line.index(subject), line.index(name)) for line, (subject, name) in zip(lines, checks, strict=True)}
    assert len(columns) == 1


def test_only_standing_agents_need_zookeeper(doctor, closed_port, monkeypatch):
    monkeypatch.setattr(
        "pigout.coordinator.checkup.check_zookeeper", partial(check_zookeeper, timing=Timing(connect=1))
    )
    checks = doctor(
        f'zookeeper = "127.0.0.1:{closed_port}"\n[sites.a]\nroot = "."\nagent = "local"\n[sites.b]\nroot = "."'
    )
    assert having(checks, "failed") == [("zookeeper", "connection")]
    assert f"127.0.0.1:{closed_port}" in checks["zookeeper", "connection"]["detail"]
    assert having(checks, "ok") == [("site a", name) for name in EMBEDDED]


@pytest.mark.cluster
def test_real_servers_pass(cluster, doctor):
    checks = doctor(cluster.federation(agent="ssh"))
    assert [check for check in checks.values() if check["state"] != "ok"] == []
    assert [name for subject, name in checks if subject == "site eu"] == HADOOP
    assert list(checks)[-2:] == links(("eu", "us"), ("us", "eu"))
    for site in (cluster.us, cluster.eu):  # The packed task code stays, for later jobs.
        assert {path.partition("/")[0] for path in site.hdfs.everything(site.folder)} == {".pigout-code"}


@pytest.mark.cluster
def test_a_wrong_address_and_an_unknown_queue(cluster, doctor, closed_port):
    checks = doctor(cluster.federation(us={"queue": "absent"}, eu={"webhdfs": [f"http://127.0.0.1:{closed_port}"]}))
    assert having(checks, "failed") == [("site us", "YARN"), ("site eu", "HDFS")], checks
    assert "absent" in checks["site us", "YARN"]["detail"]
    assert "`queue`" in checks["site us", "YARN"]["remedy"]
    assert f"127.0.0.1:{closed_port}" in checks["site eu", "HDFS"]["detail"]
    assert "`webhdfs`" in checks["site eu", "HDFS"]["remedy"]
    unmade = [("site us", "nodes' Python"), *(("site eu", name) for name in HADOOP[2:])]
    assert having(checks, "not checked") == unmade + links(("eu", "us"), ("us", "eu"))


@pytest.mark.cluster
def test_a_missing_agent(cluster, doctor):
    checks = doctor(cluster.federation(agent="standing"))
    assert having(checks, "ok") == [("zookeeper", "connection")]
    assert having(checks, "failed") == [("site us", "agent"), ("site eu", "agent")]
    assert "pigout-runtime agent --site eu" in checks["site eu", "agent"]["remedy"]
