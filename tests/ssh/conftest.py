import pytest

from pigout.federation.sites import Gateway
from tests.ssh.server import Sshd


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (tmp_path / "home" / ".ssh").mkdir(parents=True)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    return tmp_path / "home"


@pytest.fixture(scope="module")
def sshd(tmp_path_factory):
    with Sshd(tmp_path_factory.mktemp("sshd")) as server:
        yield server


@pytest.fixture
def gateway(tmp_path):
    """The gateway `gate`, as a configuration's text describes it."""

    def gateway(text):
        (tmp_path / "config").write_text(text)
        return Gateway("gate", str(tmp_path / "config"))

    return gateway
