"""An agent that is started through a real sshd."""

import json
from pathlib import Path

import pytest

from pigout.agent.messages import Cancel, CleanUp, Done
from pigout.remote.checks import check_agent
from pigout.remote.protocol import STANDARD_TIMING, Timing
from tests.agents.rig import ENDLESS, ENDLESS_INPUT, PATIENCE, closed_port, eventually, first_stage, in_background

pytestmark = pytest.mark.cluster

SHORT_GRACE = Timing(grace=4)


class Gateway:
    """Embedded site `a` on a gateway, which is reached through a proxy."""

    def __init__(self, us, line, folder, coordinator):
        self.us, self.line, self.root, self._coordinator = us, line, us.new_gateway_folder(), coordinator
        real = us.gateway
        known = Path(real.known_hosts).read_text().replace(f"[{real.host}]:{real.port} ", f"[127.0.0.1]:{line.port} ")
        (folder / "known_hosts").write_text(known)
        self._config = folder / "ssh_config"
        self._config.write_text(
            f"Host {real.alias}\nHostName 127.0.0.1\nPort {line.port}\nUserKnownHostsFile {folder}/known_hosts\n"
            + Path(real.config_file).read_text()
        )

    def connect(self, command=None, timing=STANDARD_TIMING, port=None):
        command = command or f"echo $$ >{self.root}/pid; exec {self.us.gateway.command}"
        destination = self.us.gateway.alias + (f":{port}" if port else "")
        settings = {"root": self.root, "ssh": destination, "ssh_config": str(self._config), "ssh_command": command}
        text = "[sites.a]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
        return self._coordinator(text, timing)

    def start_endless(self, timing=STANDARD_TIMING):
        federation, self.agents = self.connect(timing=timing)
        self.plan, request = first_stage(ENDLESS, ENDLESS_INPUT, "/job", federation, self.agents, "a")
        running = in_background(self.agents.send, "a", request)
        eventually(lambda: self.agents.load("a").stages)
        self.pid = self.us.run("cat", f"{self.root}/pid").stdout.strip()
        return running

    def agent_has_ended(self):
        status = self.us.run("cat", f"/proc/{self.pid}/status", check=False)
        return status.returncode == 1 or "zombie" in status.stdout


@pytest.fixture
def gateway(cluster, proxy, tmp_path, coordinator):
    return Gateway(cluster.us, proxy(f"{cluster.us.gateway.host}:{cluster.us.gateway.port}"), tmp_path, coordinator)


def test_what_the_shell_prints_is_ignored_and_a_quiet_link_stays_up(gateway):
    noise = r"seq 50000; head -c 20000000 /dev/zero >&2; printf 'no line end \377'"
    _, agents = gateway.connect(f"{noise}; exec {gateway.us.gateway.command}", Timing(connect=PATIENCE, grace=2))
    assert agents.send("a", Cancel("r")) == Done()
    gateway.us.run("sleep", "3")
    assert agents.load("a").runs == 1
    assert gateway.line.connections == 1


@pytest.mark.parametrize(
    ("command", "told"),
    [
        ("./no-such-product", "did not start an agent (exit status 127; it said: "),
        ("echo this account is locked; true", "(exit status 0; it said: this account is locked)"),
    ],
)
def test_a_gateway_without_the_product_is_told_once(gateway, command, told):
    federation, agents = gateway.connect(command)
    message = agents.send("a", Cancel("r")).message
    assert told in message
    assert "`ssh_command`" in check_agent("a", federation, agents).remedy
    with pytest.raises(OSError, match="ssh_command"):
        agents.files("a").status("/")
    assert gateway.line.connections == 1


def test_a_command_that_never_greets_is_given_up(gateway):
    _, agents = gateway.connect("cat; true", Timing(connect=2))
    assert "did not start an agent within 2 s" in agents.send("a", Cancel("r")).message


def test_an_agent_of_another_protocol_is_named(gateway):
    _, agents = gateway.connect("echo 'pigout-runtime agent, protocol 99'; cat; true")
    assert "speaks protocol 99" in agents.send("a", Cancel("r")).message


def test_a_gateway_that_cannot_be_reached_is_named(gateway):
    federation, agents = gateway.connect(port=closed_port())
    assert "cannot connect to" in agents.send("a", Cancel("r")).message
    assert "`ssh` setting" in check_agent("a", federation, agents).remedy


def test_a_file_that_is_dropped_unclosed_is_closed_on_the_gateway(gateway):
    files = gateway.connect()[1].files("a")
    files.create("/dropped")
    descriptors = f"/proc/{gateway.us.run('cat', f'{gateway.root}/pid').stdout.strip()}/fd"
    assert "/dropped" in gateway.us.run("ls", "-l", descriptors).stdout
    assert files.status("/dropped")
    eventually(lambda: "/dropped" not in gateway.us.run("ls", "-l", descriptors, check=False).stdout)


def test_a_dropped_link_ends_the_agent_and_a_new_one_cleans_up(gateway):
    running = gateway.start_endless()
    reading = gateway.agents.files("a").open("/job/in")
    gateway.line.cut()
    assert "was lost: the connection closed" in running.result(PATIENCE).message
    with reading, pytest.raises(ConnectionError, match="was lost"):
        reading.read()
    eventually(gateway.agent_has_ended)
    gateway.line.mend()
    assert gateway.agents.send("a", CleanUp(gateway.plan.run, gateway.plan.scratch["a"])) == Done()


def test_both_ends_give_up_a_silent_link(gateway):
    running = gateway.start_endless(SHORT_GRACE)
    gateway.line.swallows_requests = gateway.line.swallows_answers = True
    assert "it was silent for 4 s" in running.result(PATIENCE).message
    eventually(gateway.agent_has_ended)


@pytest.mark.parametrize(("signal", "told"), [("TERM", "its agent was stopped"), ("KILL", "was lost")])
def test_a_signal_to_the_agent_fails_what_is_pending(gateway, signal, told):
    running = gateway.start_endless()
    gateway.us.run("kill", "-s", signal, gateway.pid)
    assert told in running.result(PATIENCE).message
    eventually(gateway.agent_has_ended)
