import random
from contextlib import closing

import pytest

from pigout.cancellation import Cancellation
from pigout.ssh import streams
from pigout.ssh.failures import Refused
from pigout.ssh.sftp import Sessions, SftpFolder
from tests.ssh.server import Sshd

pytestmark = pytest.mark.cluster

DATA = random.Random(1).randbytes(5_000_001)


@pytest.fixture
def folder(sshd, gateway, tmp_path):
    with closing(Sessions(gateway(sshd.section("gate")))) as sessions:
        yield SftpFolder(sessions, str(tmp_path), Cancellation())


def read(folder, path, size):
    with folder.open(path) as file:
        return b"".join(iter(lambda: file.read(size), b""))


def test_files_share_a_connection_and_stay_below_the_root(sshd, folder, tmp_path):
    logins = (sshd.folder / "log").read_text().count("Accepted")
    with folder.create("/../a b;é") as file:
        file.write(DATA)
    assert (tmp_path / "a b;é").read_bytes() == read(folder, "/a b;é", 1 << 20) == read(folder, "/a b;é", 9999) == DATA
    assert (sshd.folder / "log").read_text().count("Accepted") == logins + 1


def test_a_server_that_gives_less_than_was_asked(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "_OPENSSH_REQUEST", 1 << 20)
    (tmp_path / "file").write_bytes(DATA)
    assert read(folder, "/file", 1 << 20) == DATA


def test_a_failed_write_is_not_lost_in_the_pipeline(folder, tmp_path):
    (tmp_path / "full").symlink_to("/dev/full")
    with pytest.raises(OSError, match="disk may be full"), folder.create("/full") as file:
        file.write(b"x")


def test_a_missing_file(folder):
    with pytest.raises(OSError, match=r"cannot open .*/absent on gate: No such file") as raised:
        read(folder, "/absent", 1)
    assert not isinstance(raised.value, ConnectionError)


def test_a_server_without_sftp(gateway, tmp_path):
    with Sshd(tmp_path / "sshd", Subsystem=None) as sshd, pytest.raises(Refused, match="does not serve SFTP"):
        read(SftpFolder(Sessions(gateway(sshd.section("gate"))), "/", Cancellation()), "/file", 1)
