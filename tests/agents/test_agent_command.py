"""`pigout-runtime agent` as a process."""

import signal
import subprocess
import sys

import pytest

from pigout.agent.messages import Cancel, CleanUp, Done
from pigout.remote.checks import check_agent, check_zookeeper
from pigout.remote.protocol import Timing
from tests.agents.rig import (
    ENDLESS,
    ENDLESS_INPUT,
    PATIENCE,
    QUICK,
    closed_port,
    eventually,
    first_stage,
    in_background,
)


def one_site(zookeeper):
    return f'zookeeper = "{zookeeper}"\n[sites.a]\nroot = "."\n'


def start_endless(federation, agents):
    plan, request = first_stage(ENDLESS, ENDLESS_INPUT, "/job", federation, agents, "a")
    running = in_background(agents.send, "a", request)
    eventually(lambda: agents.load("a").stages)
    return plan, running


@pytest.mark.cluster
def test_sigterm_fails_what_is_pending_and_deregisters(cluster, start_agent, coordinator):
    agent = start_agent(text := one_site(cluster.zookeeper)).ready()
    federation, agents = coordinator(text, Timing(arrival=1, grace=10 * PATIENCE))
    plan, running = start_endless(federation, agents)
    agent.process.send_signal(signal.SIGTERM)
    assert "its agent was stopped" in running.result(PATIENCE).message
    assert agent.process.wait(PATIENCE) == 0
    assert cluster.znodes() == ["/sites", "/sites/a", "/sites/a/replies", "/sites/a/requests"]
    assert "no agent is registered" in in_background(agents.send, "a", Cancel(plan.run)).result(PATIENCE).message
    served, peeked, inspected, staged, stopped = (line.split(" ", 2)[2] for line in agent.log().splitlines())
    assert served == f"site `a` is served through ZooKeeper at {cluster.zookeeper}"
    assert peeked.startswith("Peek -> Peeked in ")
    assert inspected.startswith("Inspect -> Inspection in ")
    assert staged.startswith(f"run {plan.run}: RunStage s1 -> Failed in ")
    assert stopped == "stopped"


@pytest.mark.cluster
def test_a_killed_agent_fails_its_requests_and_can_be_restarted_at_once(cluster, start_agent, coordinator):
    agent = start_agent(text := one_site(cluster.zookeeper)).ready()
    federation, agents = coordinator(text)
    plan, running = start_endless(federation, agents)
    agent.process.kill()
    start_agent(text).ready()
    assert "its agent was replaced by a new process" in running.result(PATIENCE).message
    assert agents.send("a", CleanUp(plan.run, plan.scratch["a"])) == Done()


@pytest.mark.cluster
def test_a_second_agent_is_refused(cluster, start_agent, coordinator):
    first = start_agent(text := one_site(cluster.zookeeper)).ready()
    second = start_agent(text, Timing(session=1))
    assert second.process.wait(PATIENCE) == 1
    assert f"error: site `a` already has an agent, process {first.process.pid} on " in second.log()
    assert coordinator(text)[1].send("a", Cancel("r")) == Done()


@pytest.mark.cluster
def test_a_missing_agent_is_named_with_the_way_to_start_it(cluster, conf, coordinator, run, tmp_path):
    text = one_site(cluster.zookeeper)
    finished = run("submit", "-e", "a = LOAD 'in'; STORE a INTO 'out';", "--conf", conf(text), cwd=tmp_path)
    assert finished.status != 0
    assert finished.err.count("start one at the site with `pigout-runtime agent --site a`") == 1
    check = check_agent("a", *coordinator(text, QUICK))
    assert not check.passed
    assert "pigout-runtime agent --site a" in check.remedy
    assert cluster.znodes() == []


def test_a_zookeeper_that_does_not_answer_is_named(conf, coordinator, run, tmp_path, monkeypatch):
    address, timing = f"127.0.0.1:{closed_port()}", Timing(connect=0.3)
    problem = f"ZooKeeper at {address} does not answer"
    federation, agents = coordinator(one_site(address), timing)
    assert agents.send("a", Cancel("r")).message.startswith(f"{problem}; check that it is running")
    assert check_zookeeper(federation, timing).detail == problem
    monkeypatch.setattr("pigout.cli.agent.STANDARD_TIMING", timing)
    finished = run("agent", "--site", "a", "--conf", conf(one_site(address)), cwd=tmp_path)
    assert (finished.status, finished.err.count("\n")) == (1, 1)
    assert problem in finished.err


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (None, "an agent needs a federation file; name one with --conf"),
        ('[sites.east]\nroot = "."', "set `zookeeper` at the top of"),
        ('zookeeper = "127.0.0.1:{}"\n[sites.eastern]\nroot = "."', "has no site `east`; did you mean `eastern`?"),
    ],
)
def test_a_wrong_start_is_a_usage_error(run, tmp_path, text, told):
    if text:
        (tmp_path / "federation.toml").write_text(text.format(closed_port()))
    finished = run("agent", "--site", "east", cwd=tmp_path)
    assert finished.status == 2
    assert told in finished.err


def test_an_embedded_run_loads_neither_kazoo_nor_paramiko(tmp_path):
    (tmp_path / "in").write_text("1\n")
    program = (
        "import sys; from pigout.cli.main import main; main(['submit', '-e', \"a = LOAD 'in'; DUMP a;\"]);"
        "print({'kazoo', 'paramiko'} & set(sys.modules))"
    )
    environment = {"PIGOUT_HOME": str(tmp_path / "home")}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.stdout == "(1)\nset()\n", done.stderr
