import itertools
from contextlib import ExitStack, closing

import pytest

from pigout.coordinator.agents import Agents
from pigout.federation.file import load_federation
from pigout.remote.protocol import STANDARD_TIMING
from tests.agents.rig import PATIENCE, QUICK, AgentProcess, Proxy


@pytest.fixture(autouse=True)
def no_personal_keys(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path_factory.mktemp("user")))
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)


@pytest.fixture
def at_end(request):
    """Unwinds before the test's znodes and folders are removed."""
    if "cluster" in request.fixturenames:
        request.getfixturevalue("cluster")
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def conf(tmp_path):
    """Writes a federation file, and gives its path."""
    numbers = itertools.count()

    def conf(text):
        (file := tmp_path / f"federation-{next(numbers)}.toml").write_text(text)
        return file

    return conf


@pytest.fixture
def coordinator(conf, at_end):
    """Gives the federation that a text describes, and the links to its agents."""

    def coordinator(text, timing=STANDARD_TIMING):
        federation = load_federation(conf(text))
        return federation, at_end.enter_context(closing(Agents(federation, timing)))

    return coordinator


@pytest.fixture
def start_agent(conf, at_end):
    def start_agent(text, timing=QUICK):
        agent = AgentProcess(file := conf(text), "a", file.with_suffix(".log"), timing)
        at_end.callback(agent.process.wait, PATIENCE)
        at_end.callback(agent.process.kill)
        return agent

    return start_agent


@pytest.fixture
def proxy(at_end):
    return lambda address: at_end.enter_context(closing(Proxy(address)))
