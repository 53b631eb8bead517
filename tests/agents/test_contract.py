"""What every AgentLink does, wherever its agent runs."""

from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from pigout.agent.messages import (
    Cancel,
    CleanUp,
    CommitOutputs,
    Diagnose,
    Diagnosis,
    Done,
    Failed,
    Inspect,
    Inspection,
    Load,
    StageDone,
)
from pigout.coordinator.agents import Agents
from pigout.federation.file import load_federation
from pigout.remote.checks import check_agent
from pigout.storage.inputs import dataset_files
from tests.agents.rig import (
    COUNT,
    ENDLESS,
    ENDLESS_INPUT,
    PATIENCE,
    AgentProcess,
    eventually,
    first_stage,
    in_background,
)


@pytest.fixture(
    scope="module", params=["local", *(pytest.param(kind, marks=pytest.mark.cluster) for kind in ("standing", "ssh"))]
)
def site(request, tmp_path_factory):
    """An embedded site `a`."""
    folder = tmp_path_factory.mktemp("site")
    root, top, more = folder, "", ""
    if request.param == "standing":
        top = f'zookeeper = "{request.getfixturevalue("module_cluster").zookeeper}"'
    if request.param == "ssh":
        us = request.getfixturevalue("module_cluster").us
        root, more = us.new_gateway_folder(), f'ssh = "{us.gateway.alias}"\nssh_config = "{us.gateway.config_file}"'
    (conf := folder / "federation.toml").write_text(f'{top}\n[sites.a]\nroot = "{root}"\nslots = 3\n{more}')
    with ExitStack() as stack:
        if request.param == "standing":
            agent = AgentProcess(conf, "a", folder / "agent.log")
            stack.callback(agent.process.wait, PATIENCE)
            stack.callback(agent.process.terminate)
            agent.ready()
        federation = load_federation(conf)
        agents = stack.enter_context(closing(Agents(federation)))
        yield SimpleNamespace(
            federation=federation,
            agents=agents,
            send=lambda message: agents.send("a", message),
            stage=lambda script, data, folder: first_stage(script, data, folder, federation, agents, "a"),
        )


def test_a_run_from_inspection_to_clean_up(site):
    plan, request = site.stage(COUNT, b"x\t1\n\xff\t2\nx\t3\n", "/whole")
    assert isinstance(done := site.send(request), StageDone), done
    assert done.loaded_bytes == 12
    assert site.send(CommitOutputs(plan.work[-1])) == Done()
    assert site.send(CleanUp(plan.run, plan.scratch["a"])) == Done()
    files, lines = site.agents.files("a"), []
    for part in dataset_files(files, "/whole/out"):
        with files.open(part.path) as file:
            lines += file
    assert sorted(lines) == [b"x\t4\n", b"\xff\t2\n"]
    assert [files.status(folder) for folder in plan.scratch["a"]] == [None] * len(plan.scratch["a"])


def test_a_failure_comes_back_with_its_cause(site):
    plan, request = site.stage(COUNT, b"x\t1\n", "/vanishing")
    site.agents.files("a").delete("/vanishing/in")
    assert isinstance(failed := site.send(request), Failed)
    assert "/vanishing/in" in failed.message
    site.send(CleanUp(plan.run, plan.scratch["a"]))


def test_each_of_many_requests_at_once_gets_its_own_reply(site):
    asked = [in_background(site.send, Inspect((), ("/none",) * count)) for count in range(40)]
    assert [len(each.result(PATIENCE).outputs) for each in asked] == list(range(40))


def test_a_message_may_be_larger_than_a_znode_until_it_is_compressed(site):
    reply = site.send(Inspect((), ("/" + "é" * 100,) * 6000))
    assert isinstance(reply, Inspection), reply
    assert len(reply.outputs) == 6000


def test_cancelling_one_run_frees_the_agent_and_spares_another(site):
    eventually(lambda: site.agents.load("a") == Load(slots=3, stages=0, runs=0))
    endless_plan, endless = site.stage(ENDLESS, ENDLESS_INPUT, "/endless")
    other_plan, other = site.stage(COUNT, b"x\t1\n", "/other")
    running = in_background(site.send, endless)
    eventually(lambda: site.agents.load("a") == Load(slots=3, stages=1, runs=1))
    assert isinstance(site.send(other), StageDone)
    assert not running.done()
    assert site.send(Cancel(endless.run)) == Done()
    assert running.result(PATIENCE) == Failed("cancelled")
    later_plan, later = site.stage(COUNT, b"x\t1\n", "/later")
    assert isinstance(site.send(later), StageDone)
    for plan in (endless_plan, other_plan, later_plan):
        assert site.send(CleanUp(plan.run, plan.scratch["a"])) == Done()
    eventually(lambda: site.agents.load("a") == Load(slots=3, stages=0, runs=0))


def test_the_doctor_finds_it_well(site):
    check = check_agent("a", site.federation, site.agents)
    assert check.passed
    assert "slots: 3" in check.detail
    assert isinstance(diagnosis := site.send(Diagnose()), Diagnosis)
    assert all(check.passed for check in diagnosis.checks), diagnosis
