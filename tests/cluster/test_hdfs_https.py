"""One HDFS that serves HTTPS: certificates, the map of datanodes, and each way in which it refuses."""

import socket
import traceback

import pytest
from msgspec.structs import replace

from pigout_streaming.files import connect
from tests.storage.relay import Relay, closed_port

pytestmark = pytest.mark.cluster

LARGE = bytes(range(256)) * 120_000
SIZES = pytest.mark.parametrize("data", [b"x", LARGE[:1_000_000], LARGE], ids=["tiny", "one request", "streamed"])


@pytest.fixture(scope="module")
def hdfs(private_hdfs):
    hdfs = private_hdfs(https=True)
    hdfs.hdfs.write(f"{hdfs.home}/greeting", "hello")
    return hdfs


def write(files, path, data):
    with files.create(path) as file:
        file.write(data)


def read(files, path):
    with files.open(path) as file:
        return file.read()


@SIZES
def test_round_trip(hdfs, data):
    files = connect(hdfs.storage)
    write(files, f"{hdfs.home}/file", data)
    assert read(files, f"{hdfs.home}/file") == data


def test_an_untrusted_certificate(hdfs):
    with pytest.raises(ConnectionError, match=r"certificate that is not trusted.*`ca_file`"):
        connect(replace(hdfs.storage, ca_file=None)).status("/")


def test_http_to_a_port_for_https(hdfs):
    with pytest.raises(ConnectionError, match="https://"):
        connect(replace(hdfs.storage, urls=(hdfs.webhdfs[0].replace("https", "http"),))).status("/")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_rpc_port(hdfs, scheme):
    with pytest.raises(ConnectionError, match="not its RPC port"):
        connect(replace(hdfs.storage, urls=(f"{scheme}://localhost:{hdfs.ports['namenode']}",))).status("/")


@pytest.mark.parametrize("key", ["localhost", "LocalHost:{port}"])
def test_the_map_of_datanodes(hdfs, key):
    with Relay(port := hdfs.ports["datanode_web"]) as relay:
        files = connect(replace(hdfs.storage, datanodes={key.format(port=port): relay.address}))
        write(files, f"{hdfs.home}/mapped", b"through the relay")
        assert read(files, f"{hdfs.home}/mapped") == b"through the relay"
        assert len(relay.requests) == 2


def test_a_mapped_datanode_is_verified_by_its_own_name(hdfs, monkeypatch):
    """The certificate is for `localhost` and 127.0.0.1, and here 127.0.0.9 leads to the same server."""
    resolve = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda host, *rest: resolve(host.replace(".9", ".1"), *rest))
    files = connect(replace(hdfs.storage, datanodes={"localhost": "127.0.0.9"}))
    assert read(files, f"{hdfs.home}/greeting") == b"hello"
    with pytest.raises(ConnectionError, match="certificate for another name"):
        connect(replace(hdfs.storage, urls=(hdfs.webhdfs[0].replace("localhost", "127.0.0.9"),))).status("/")


def test_a_datanode_whose_name_is_unknown(hdfs, monkeypatch):
    resolve = socket.getaddrinfo

    def without_localhost(host, *rest):
        if host == "localhost":
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return resolve(host, *rest)

    monkeypatch.setattr(socket, "getaddrinfo", without_localhost)
    storage = replace(hdfs.storage, urls=(hdfs.webhdfs[0].replace("localhost", "127.0.0.1"),))
    with pytest.raises(ConnectionError, match=r"datanode localhost:\d+.*cannot be resolved.*`datanodes = "):
        read(connect(storage), f"{hdfs.home}/greeting")
    assert read(connect(replace(storage, datanodes={"localhost": "127.0.0.1"})), f"{hdfs.home}/greeting") == b"hello"


@pytest.mark.parametrize("data", [b"x", LARGE], ids=["tiny", "streamed"])
def test_a_datanode_that_cannot_be_reached(hdfs, data):
    address = f"127.0.0.1:{closed_port()}"
    files = connect(replace(hdfs.storage, datanodes={"localhost": address}))
    with pytest.raises(ConnectionError, match=rf"datanode localhost:\d+ \(at {address}\).*refuses.*`datanodes`"):
        write(files, f"{hdfs.home}/unsent", data)


@SIZES
def test_a_denied_write(hdfs, data):
    with pytest.raises(PermissionError, match=f"user `{hdfs.user}` access to `/denied`"):
        write(connect(hdfs.storage), "/denied", data)


def test_denied_paths(hdfs):
    hdfs.superuser.write("/closed/file", "x")
    hdfs.superuser.call("PUT", "/closed", "SETPERMISSION", permission=700)
    hdfs.superuser.write("/secret", "x", permission=600)
    files = connect(hdfs.storage)
    for action, *paths in [
        (files.status, "/closed/file"),
        (files.entries, "/closed"),
        (lambda path: read(files, path), "/secret"),
        (files.blocks, "/secret"),
        (files.make_folder, "/new"),
        (files.check_writable, "/user"),
        (files.delete, "/secret"),
        (files.rename, f"{hdfs.home}/greeting", "/new"),
    ]:
        with pytest.raises(PermissionError, match=f"user `{hdfs.user}`"):
            action(*paths)


@SIZES
def test_a_space_quota(hdfs, data):
    hdfs.hdfs.call("PUT", folder := f"{hdfs.home}/small", "MKDIRS")
    hdfs.superuser.call("PUT", folder, "SETQUOTA", storagespacequota=1000)
    with pytest.raises(OSError, match="raise the quota"):
        write(connect(hdfs.storage), f"{folder}/file", data)


def test_a_quota_of_names(hdfs):
    hdfs.hdfs.call("PUT", folder := f"{hdfs.home}/few", "MKDIRS")
    hdfs.superuser.call("PUT", folder, "SETQUOTA", namespacequota=1)
    with pytest.raises(OSError, match="raise the quota"):
        connect(hdfs.storage).make_folder(f"{folder}/more")


def test_a_name_that_hdfs_does_not_allow(hdfs):
    files = connect(hdfs.storage)
    for action in (files.make_folder, lambda path: write(files, path, b"")):
        for name in ("12:00", "\udcff"):
            with pytest.raises(OSError, match="not a name that HDFS allows"):
                action(f"{hdfs.home}/{name}")


def test_safe_mode(hdfs):
    files = connect(hdfs.storage)
    hdfs.safe_mode(True)
    try:
        assert read(files, f"{hdfs.home}/greeting") == b"hello"
        for action, *arguments in [
            (files.check_writable, hdfs.home),
            (files.delete, f"{hdfs.home}/greeting"),
            (files.rename, f"{hdfs.home}/greeting", f"{hdfs.home}/new"),
            (write, files, f"{hdfs.home}/new", b"x"),
            (write, files, f"{hdfs.home}/new", LARGE),
        ]:
            with pytest.raises(OSError, match=r"is in safe mode.*dfsadmin"):
                action(*arguments)
    finally:
        hdfs.safe_mode(False)
    files.check_writable(hdfs.home)


def test_a_token_where_there_is_no_kerberos(hdfs, tmp_path):
    (tmp_path / "token").write_text(f"{hdfs.token()}\n")
    files = connect(replace(hdfs.storage, token_file=str(tmp_path / "token")))
    assert read(files, f"{hdfs.home}/greeting") == b"hello"
    with pytest.raises(PermissionError, match="ignores delegation tokens"):
        files.check_writable(hdfs.home)


def test_no_failure_shows_the_token(hdfs, tmp_path):
    (tmp_path / "token").write_text(token := hdfs.token())
    storage = replace(hdfs.storage, token_file=str(tmp_path / "token"))
    for change in [
        {"ca_file": None},
        {"urls": (f"https://127.0.0.1:{closed_port()}",)},
        {"datanodes": {"localhost": f"127.0.0.1:{closed_port()}"}},
    ]:
        with pytest.raises(ConnectionError) as caught:
            read(connect(replace(storage, **change)), f"{hdfs.home}/greeting")
        assert token not in "".join(traceback.format_exception(caught.value))
