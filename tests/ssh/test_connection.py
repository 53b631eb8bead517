import os
import shutil
import socket
import subprocess
import time

import psutil
import pytest

from pigout.federation.sites import Gateway
from pigout.ssh import connection
from pigout.ssh.connection import connect
from pigout.ssh.failures import Refused, Unreachable
from tests.ssh.server import Sshd, closed_port, new_key, public_half

pytestmark = pytest.mark.cluster


def port_reached(gateway):
    with connect(gateway) as client:
        return int(client.exec_command("echo $SSH_CONNECTION", timeout=60)[1].read().split()[-1])


def test_a_configured_host(sshd, gateway):
    assert port_reached(gateway(sshd.section("gate"))) == sshd.port


def test_the_usual_files_need_no_configuration(sshd, home):
    shutil.copy(sshd.key, home / ".ssh/id_ed25519")
    shutil.copy(sshd.known_hosts, home / ".ssh/known_hosts")
    (home / ".ssh/config").write_text("GlobalKnownHostsFile /dev/null")
    assert port_reached(Gateway(f"{sshd.user}@127.0.0.1:{sshd.port}")) == sshd.port


@pytest.mark.parametrize("kind", ["rsa", "ecdsa"])
def test_other_kinds_of_key_after_a_wrong_one(sshd, gateway, tmp_path, kind):
    sshd.authorize(key := new_key(tmp_path / "key", kind))
    text = sshd.section("gate", IdentityFile=new_key(tmp_path / "wrong")) + f"  IdentityFile {key}"
    assert port_reached(gateway(text)) == sshd.port


@pytest.fixture
def knowing(sshd, gateway, tmp_path):
    def knowing(text):
        (tmp_path / "known hosts").write_text(text)
        return gateway(sshd.section("gate", UserKnownHostsFile=f'"{tmp_path}/known hosts"'))

    return knowing


def test_hashed_known_hosts(sshd, knowing, tmp_path):
    gateway = knowing(sshd.known_hosts.read_text())
    subprocess.run(["ssh-keygen", "-H", "-f", tmp_path / "known hosts"], check=True, capture_output=True)
    assert (tmp_path / "known hosts").read_text().startswith("|1|")
    assert port_reached(gateway) == sshd.port


def test_a_host_known_by_a_pattern_and_its_second_key(sshd, knowing):
    text = f"# A comment\n|1|broken ssh-ed25519 x\nother,[127.0.0.?]:* {public_half(sshd.second_host_key)}\n"
    assert port_reached(knowing(text)) == sshd.port


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is unknown; confirm it .*known hosts.*ssh-keyscan"),
        ("127.0.0.1 {real}", "is unknown"),
        ("*,!{name} {real}", "is unknown"),
        ("@cert-authority {name} {real}", "is unknown"),
        ("{name} {other}", "has changed .*ssh-keygen -R"),
        ("{name} {real}\n@revoked * {real}", "is revoked"),
    ],
)
def test_a_host_key_that_is_not_trusted_is_refused(sshd, knowing, tmp_path, text, message):
    text = text.format(name=sshd.known_as, real=public_half(sshd.host_key), other=public_half(new_key(tmp_path / "k")))
    logins = (sshd.folder / "log").read_text().count("Accepted")
    with pytest.raises(Refused, match=message):
        connect(knowing(text))
    assert (sshd.folder / "log").read_text().count("Accepted") == logins
    assert (tmp_path / "known hosts").read_text() == text


def test_a_refused_key_is_named(sshd, gateway, tmp_path):
    with pytest.raises(Refused, match=r"refused the key .*wrong.*authorized_keys"):
        connect(gateway(sshd.section("gate", IdentityFile=new_key(tmp_path / "wrong"))))


def test_a_passphrase_is_not_asked_for(sshd, gateway, tmp_path):
    with pytest.raises(Refused, match=r"needs a passphrase.*ssh-add"):
        connect(gateway(sshd.section("gate", IdentityFile=new_key(tmp_path / "locked", passphrase="a phrase"))))


def test_a_second_factor_is_not_asked_for(gateway, tmp_path):
    with (
        Sshd(tmp_path / "sshd", AuthenticationMethods="publickey,password") as sshd,
        pytest.raises(Refused, match="asks for password"),
    ):
        connect(gateway(sshd.section("gate")))


def test_a_key_in_ssh_agent(sshd, gateway, tmp_path, tmp_path_factory, monkeypatch):
    sshd.authorize(key := new_key(tmp_path / "held"))
    line = tmp_path_factory.mktemp("a") / "s"
    monkeypatch.setenv("SSH_AUTH_SOCK", str(line))
    with subprocess.Popen(["ssh-agent", "-D", "-a", line], stdout=subprocess.PIPE) as agent:
        try:
            agent.stdout.readline()
            subprocess.run(["ssh-add", "-q", key], check=True)
            key.unlink()
            assert port_reached(gateway(sshd.section("gate", IdentityFile=None, IdentityAgent=None))) == sshd.port
            only = {"IdentityAgent": None, "IdentitiesOnly": "yes"}
            assert port_reached(gateway(sshd.section("gate", IdentityFile=key, **only))) == sshd.port
            for settings in only, {"IdentityAgent": "none"}:
                with pytest.raises(Refused, match="there is no key"):
                    connect(gateway(sshd.section("gate", IdentityFile=None, **settings)))
        finally:
            agent.kill()


def test_a_closed_port(sshd, gateway):
    with pytest.raises(Unreachable, match=r"Connection refused; check the site's `ssh`"):
        connect(gateway(sshd.section("gate", Port=closed_port())))


def test_a_silent_server(sshd, gateway, monkeypatch, capfd):
    monkeypatch.setattr(connection, "_STEP_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(Unreachable, match="did not answer as an SSH"):
        connect(gateway(sshd.section("gate", Port=silent.getsockname()[1])))
    assert capfd.readouterr().err == ""


def test_a_chain_of_jump_hosts(sshd, gateway, tmp_path):
    with Sshd(tmp_path / "jump") as jump:
        text = sshd.section("gate", ProxyJump="first,second") + jump.section("first second")
        assert port_reached(gateway(text)) == sshd.port
        assert (jump.folder / "log").read_text().count("Accepted") == 2
        deadline = time.monotonic() + 60
        while any(each.raddr and each.raddr.port == jump.port for each in psutil.Process().net_connections()):
            assert time.monotonic() < deadline
            time.sleep(0.02)


def test_a_jump_host_needs_a_known_key_too(sshd, gateway):
    with pytest.raises(Refused, match="is unknown"):
        connect(gateway(sshd.section("gate", ProxyJump="jump") + sshd.section("jump", UserKnownHostsFile="/dev/null")))


def test_a_jump_host_that_cannot_go_on(sshd, gateway, tmp_path):
    with pytest.raises(Unreachable, match=r"the jump host .* cannot reach it"):
        connect(gateway(sshd.section("gate", ProxyJump="jump", Port=closed_port()) + sshd.section("jump")))
    with Sshd(tmp_path / "jump", AllowTcpForwarding="no") as jump, pytest.raises(Refused, match="AllowTcpForwarding"):
        connect(gateway(sshd.section("gate", ProxyJump="jump") + jump.section("jump")))


def test_jump_hosts_in_a_loop(sshd, gateway):
    with pytest.raises(Refused, match="form a loop"):
        connect(gateway(sshd.section("*", ProxyJump="jump")))


def test_a_proxy_command_ends_with_its_connection(sshd, gateway, tmp_path):
    command = f"echo $$ >{tmp_path}/pid; exec ssh -F {tmp_path}/config -o BatchMode=yes -W %h:%p jump"
    assert port_reached(gateway(sshd.section("gate", ProxyCommand=command) + sshd.section("jump"))) == sshd.port
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_proxy_command_that_fails_is_quoted(sshd, gateway):
    with pytest.raises(Unreachable, match="its `ProxyCommand` said: no way through"):
        connect(gateway(sshd.section("gate", ProxyCommand="echo no way through >&2")))
