"""Wrong settings, and answers that the test clusters cannot be made to give."""

import json
import socket
import subprocess
import sys
import threading
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from pigout_streaming.files import connect
from pigout_streaming.files.storage import WebHdfs
from tests.storage.relay import closed_port

TOKEN = "IgAHYW5hbHlzdA-_secret"
FOLDER = (200, json.dumps({"FileStatus": {"type": "DIRECTORY", "length": 0}}))


def refusal(exception, message):
    return 403, json.dumps({"RemoteException": {"exception": exception, "message": message}})


def bad_token(why):
    """As Hadoop 3.4.2 words it, with Kerberos."""
    cause = f"org.apache.hadoop.security.token.SecretManager$InvalidToken: {why}"
    return refusal("SecurityException", f"Failed to obtain user group information: {cause}")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, body = self.server.answers.pop(0) if len(self.server.answers) > 1 else self.server.answers[0]
        self.send_response(status)
        self.send_header("Content-Type", "application/json" if body.startswith("{") else "text/html")
        self.end_headers()
        self.wfile.write(body.encode())

    do_PUT = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    """Gives its `answers` in turn, and then the last one for ever."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answers, server.url = [], [FOLDER], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def token_file(tmp_path):
    (file := tmp_path / "token").write_text(f"{TOKEN}\n")
    return file


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("pigout_streaming.files.webhdfs.namenodes._FAILOVER_SECONDS", 0.5)


def test_a_local_folder_loads_no_http_library():
    code = (
        "import sys, pigout_streaming.files as f; f.connect(f.LocalFolder('/')); assert 'requests' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)


def test_a_wrong_address():
    files = connect(WebHdfs((url := f"http://127.0.0.1:{closed_port()}",), "ann"))
    with pytest.raises(ConnectionError, match=f"the namenode at {url} refuses connections; .*`webhdfs`"):
        files.status("/")


def test_a_port_that_never_answers(impatient):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        files = connect(WebHdfs((f"http://127.0.0.1:{silent.getsockname()[1]}",), "ann"))
        with pytest.raises(ConnectionError, match="does not answer in time"):
            files.status("/")


@pytest.mark.parametrize("answer", [(200, "<html>"), (404, "<html>"), (404, "{}"), (302, ""), (200, '{"a": 1}')])
def test_another_web_server_is_not_an_empty_hdfs(server, answer):
    server.answers = [answer]
    files = connect(WebHdfs((server.url,), "ann"))
    for action in (files.status, files.entries, files.make_folder, lambda path: files.create(path).close()):
        with pytest.raises(ConnectionError, match="not as WebHDFS does"):
            action("/a")


def test_https_to_a_port_for_http(server):
    with pytest.raises(ConnectionError, match="use `http://`"):
        connect(WebHdfs((server.url.replace("http", "https"),), "ann")).status("/")


def test_a_starting_namenode_is_waited_for(server):
    server.answers = [refusal("RetriableException", "Namenode is in startup mode")] * 2 + [FOLDER]
    assert connect(WebHdfs((server.url,), "ann")).status("/").is_folder


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (refusal("RetriableException", "Namenode is in startup mode"), "is starting"),
        (refusal("RetriableException", "SafeModeException: Name node is in safe mode."), "is in safe mode"),
        (bad_token("StandbyException"), "is on standby"),
        ((503, "<html>"), "HTTP status 503"),
    ],
)
def test_the_wait_is_bounded(server, impatient, answer, expected):
    server.answers = [answer]
    with pytest.raises(OSError, match=expected):
        connect(WebHdfs((server.url,), "ann")).status("/")


def test_a_cluster_that_wants_kerberos(server):
    server.answers = [(401, "<html>Authentication required")]
    with pytest.raises(PermissionError, match=r"user name `ann`.*`token_file`"):
        connect(WebHdfs((server.url,), "ann")).status("/")


def test_the_token_is_read_for_each_request(server, token_file):
    files = connect(WebHdfs((server.url,), "ann", str(token_file)))
    files.status("/")
    token_file.write_text("renewed")
    files.status("/")
    assert server.asked == [f"/webhdfs/v1/?delegation={token}&op=GETFILESTATUS" for token in (TOKEN, "renewed")]


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (bad_token("Token  has expired, current time: 2"), "token has expired; put a new one"),
        (bad_token("Token for real user: , can't be found in cache"), "was not accepted"),
        (refusal("IllegalArgumentException", f"cannot parse delegation={TOKEN}"), "cannot parse"),
    ],
)
def test_a_refused_token_is_not_shown(server, token_file, answer, expected):
    server.answers = [answer]
    with pytest.raises(OSError, match=expected) as caught:
        connect(WebHdfs((server.url,), "ann", str(token_file))).status("/")
    assert TOKEN not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize("content", [None, b"", b"HDTS\x00\x01"])
@pytest.mark.parametrize(("setting", "expected"), [("token_file", "token"), ("ca_file", "`ca_file`")])
def test_an_unusable_file_is_not_a_missing_path(tmp_path, setting, expected, content):
    files = connect(WebHdfs((f"https://127.0.0.1:{closed_port()}",), "ann", **{setting: str(tmp_path / "file")}))
    if content is not None:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(OSError, match=f"{tmp_path}/file .*{expected}"):
        files.status("/")


def test_a_proxy_serves_all_but_loopback(server, monkeypatch):
    resolve = socket.getaddrinfo

    def only_loopback(host, *rest):
        assert host == "127.0.0.1"
        return resolve(host, *rest)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setenv("http_proxy", server.url)
    monkeypatch.setenv("no_proxy", "")
    for url in (server.url, "http://namenode.invalid"):
        connect(WebHdfs((url,), "ann")).status("/")
    assert [path.partition("/webhdfs")[0] for path in server.asked] == ["", "http://namenode.invalid"]
