"""Scripts from end to end through remote agents, on Hadoop and embedded sites together."""

import os
import subprocess
import sys

import pytest

from pigout.agent.messages import Cancel, Done, Failed
from pigout.remote.protocol import Timing
from tests.agents.rig import ENDLESS, ENDLESS_INPUT, PATIENCE, eventually, first_stage, in_background

pytestmark = pytest.mark.cluster

SCRIPT = """
u = LOAD '{us}' AS (k, v:int); e = LOAD '{eu}' AS (k, v:int); l = LOAD 'hdfs://laptop/in' AS (k, v:int);
all_rows = UNION u, e, l; g = GROUP all_rows BY k; s = FOREACH g GENERATE group, SUM(all_rows.v) * {factor};
o = ORDER s BY $0; STORE o INTO '{out}'; DUMP o;
"""


def serve(cluster, site, **settings):
    agent = site.start_agent(cluster.federation(inside=True, **settings))
    eventually(lambda: "is served" in agent.log())
    return agent


@pytest.mark.parametrize("kind", ["standing", "ssh"])
def test_several_runs_at_once_over_mixed_sites(cluster, conf, tmp_path, kind):
    (tmp_path / "laptop").mkdir()
    (tmp_path / "laptop" / "in").write_text("x\t100\nz\t7\n")
    cluster.us.hdfs.write(f"{cluster.us.folder}/in", b"x\t1\ny\t2\n")
    cluster.eu.hdfs.write(f"{cluster.eu.folder}/in", b"x\t10\ny\t20\n")
    if kind == "standing":
        for starting in [in_background(serve, cluster, site) for site in cluster.sites.values()]:
            starting.result(PATIENCE)
    idle = cluster.znodes()
    file = conf(cluster.federation(kind, more='[sites.laptop]\nroot = "laptop"\nagent = "local"\n'))

    def submit(factor):
        script = SCRIPT.format(
            us=cluster.us.uri("in"), eu=cluster.eu.uri("in"), out=cluster.us.uri(f"out{factor}"), factor=factor
        )
        command = [sys.executable, "-m", "pigout", "submit", "-e", script, "--conf", file]
        environment = os.environ | {"PIGOUT_HOME": str(tmp_path / "home")}
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=3 * PATIENCE)

    for factor, running in [(factor, in_background(submit, factor)) for factor in (1, 2)]:
        done = running.result()
        assert done.stdout == f"(x,{111 * factor})\n(y,{22 * factor})\n(z,{7 * factor})\n", done.stderr
        assert done.returncode == 0, done.stderr
        stored = cluster.us.hdfs.stored(f"{cluster.us.folder}/out{factor}")
        assert stored == f"x\t{111 * factor}\ny\t{22 * factor}\nz\t{7 * factor}\n".encode()
    eventually(lambda: cluster.znodes() == idle)
    assert [path.name for path in (tmp_path / "laptop").iterdir()] == ["in"]


@pytest.mark.parametrize("kind", ["standing", "ssh"])
def test_progress_names_the_yarn_job_and_the_job_dies_with_its_agent(cluster, coordinator, kind):
    on_yarn, eu = {"each": {"force_yarn": True}}, cluster.eu
    agent = serve(cluster, eu, **on_yarn) if kind == "standing" else None
    federation, agents = coordinator(cluster.federation(kind, **on_yarn))
    _, request = first_stage(ENDLESS, ENDLESS_INPUT, eu.folder, federation, agents, "eu")
    heard = []
    running = in_background(agents.send, "eu", request, heard.append)
    eventually(lambda: running.done() or any(progress.job for progress in heard))
    assert not running.done(), running.result()
    application = heard[-1].job.replace("job_", "application_")
    if agent:
        assert agent.stop() == 0
    else:
        agents.close()
    assert isinstance(running.result(PATIENCE), Failed)
    eventually(lambda: application in {each["id"] for each in eu.applications(states="KILLED")})


def test_sites_share_one_session_and_a_missing_agent_holds_up_no_other(cluster, coordinator, start_agent, proxy):
    sites = '[sites.a]\nroot = "."\n[sites.b]\nroot = "."\n'
    start_agent(f'zookeeper = "{cluster.zookeeper}"\n{sites}').ready()
    line = proxy(cluster.zookeeper_address)
    _, agents = coordinator(f'zookeeper = "127.0.0.1:{line.port}{cluster.chroot}"\n{sites}', Timing(arrival=PATIENCE))
    waiting = in_background(agents.send, "b", Cancel("r"))
    assert agents.send("a", Cancel("r")) == Done()
    assert not waiting.done()
    assert line.connections == 1
    agents.close()
    assert isinstance(waiting.result(PATIENCE), Failed)
