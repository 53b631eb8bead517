"""Two namenodes and two datanodes: failover, where replicas go, and a network that breaks."""

import json
import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from msgspec.structs import replace

from pigout_streaming.files import connect
from pigout_streaming.files.interface import Block
from tests.storage.relay import Relay, closed_port
from tools.cluster.processes import LocalHost

pytestmark = pytest.mark.cluster

FIRST, SECOND = "localhost", "127.0.0.2"
DATA = random.Random(1).randbytes(6_000_000)


@pytest.fixture(scope="module")
def hdfs(private_hdfs, tmp_path_factory):
    """A namenode knows a machine by the address that its calls come from, so relays give the second its own."""
    properties = {
        "dfs.namenode.datanode.registration.ip-hostname-check": "false",
        "dfs.namenode.redundancy.considerLoad": "false",
    }
    hdfs = private_hdfs(pair=True, properties=properties)
    with Relay(hdfs.ports["namenode"], SECOND) as one, Relay(hdfs.ports["namenode2"], SECOND) as other:
        settings = {
            "dfs.namenode.rpc-address.pair.nn1": one.address,
            "dfs.namenode.rpc-address.pair.nn2": other.address,
            "dfs.datanode.hostname": SECOND,
            "dfs.datanode.address": f"{SECOND}:0",
            "dfs.datanode.http.address": f"{SECOND}:{hdfs.ports['datanode_web']}",
        }
        options = (f"--set={key}={value}" for key, value in settings.items())
        second = LocalHost(tmp_path_factory.mktemp("second"), "--pair", *options)
        (second.conf / "hosts").write_text(f"127.0.0.1 localhost {socket.gethostname()}\n")
        try:
            second.launch("datanode")
            deadline = time.monotonic() + 120
            while hosts_of_two_replicas(hdfs) != {FIRST, SECOND}:
                assert time.monotonic() < deadline, second.log("datanode").read_text()[-3000:]
                time.sleep(0.5)
            hdfs.hdfs.write(f"{hdfs.home}/data", DATA, replication=2, blocksize=4 << 20)
            yield hdfs
        finally:
            second.stop()


def hosts_of_two_replicas(hdfs):
    hdfs.hdfs.write(path := f"{hdfs.home}/probe", "x", replication=2)
    answer = json.loads(hdfs.hdfs.call("GET", path, "GETFILEBLOCKLOCATIONS").content)
    return set(answer["BlockLocations"]["BlockLocation"][0]["hosts"])


@pytest.fixture
def relayed(hdfs):
    """A file system that reaches the first datanode through a relay, whichever it is sent to."""
    with Relay(hdfs.ports["datanode_web"]) as relay:
        yield connect(replace(hdfs.storage, datanodes=dict.fromkeys((FIRST, SECOND), relay.address))), relay


def write(files, path, data):
    with files.create(path) as file:
        file.write(data)


def read(files, path):
    with files.open(path) as file:
        return file.read()


def test_blocks(hdfs):
    blocks = connect(hdfs.storage).blocks(f"{hdfs.home}/data")
    assert [(block.offset, block.length) for block in blocks] == [(0, 4 << 20), (4 << 20, len(DATA) - (4 << 20))]
    assert all(sorted(block.hosts) == [SECOND, FIRST] for block in blocks)


@pytest.mark.parametrize("knows_the_datanodes", [False, True])
def test_write_on_a_host(hdfs, knows_the_datanodes):
    files = connect(hdfs.storage)
    if knows_the_datanodes:
        files.blocks(f"{hdfs.home}/data")
    for number, host in enumerate([FIRST, SECOND] * 5):
        files.write_on(host, path := f"{hdfs.home}/manifests/{number}", b"task")
        assert files.blocks(path) == [Block(0, 4, (host,))]


def test_write_on_a_host_that_is_gone(hdfs):
    files = connect(replace(hdfs.storage, datanodes={SECOND: f"127.0.0.1:{closed_port()}"}))
    files.write_on(SECOND, path := f"{hdfs.home}/elsewhere", b"task")
    assert files.blocks(path) == [Block(0, 4, (FIRST,))]


def test_another_datanode_stands_in(hdfs):
    """The namenode would always choose the first, which is on the client's own machine."""
    with Relay(closed_port()) as broken:
        files = connect(replace(hdfs.storage, datanodes={FIRST: broken.address}))
        assert read(files, f"{hdfs.home}/data") == DATA
        for data in (b"small", DATA):
            write(files, f"{hdfs.home}/written", data)
            assert read(files, f"{hdfs.home}/written") == data
        assert broken.requests


def test_a_broken_read_resumes(hdfs, relayed):
    files, relay = relayed
    relay.cut = lambda _: 700_000
    assert read(files, f"{hdfs.home}/data") == DATA
    assert relay.answer_bytes < 1.01 * len(DATA)


def test_a_short_body_is_not_the_end_of_the_file(hdfs, relayed):
    files, relay = relayed
    relay.cut = lambda request: 700_000 if b"offset=0" in request else 0
    with pytest.raises(ConnectionError, match=r"datanode .* broke the connection"):
        read(files, f"{hdfs.home}/data")


def test_small_reads_fetch_little(hdfs, relayed):
    files, relay = relayed
    with files.open(f"{hdfs.home}/data") as file:
        assert file.read(3) == DATA[:3]
        file.seek(-8, 2)
        assert file.read() == DATA[-8:]
    assert relay.answer_bytes < 300_000


def test_sequential_reads_make_few_requests(hdfs, relayed):
    files, relay = relayed
    with files.open(f"{hdfs.home}/data") as file:
        assert b"".join(file) == DATA
    assert len(relay.requests) <= 3


def test_a_write_that_breaks_is_no_success(hdfs, relayed):
    files, relay = relayed
    relay.cut = lambda request: 0 if request.startswith(b"PUT") else None
    with pytest.raises(ConnectionError, match="broke the connection"):
        write(files, f"{hdfs.home}/broken", DATA)


def test_a_file_that_is_replaced_while_it_is_read(hdfs):
    files = connect(hdfs.storage)
    write(files, path := f"{hdfs.home}/changing", DATA)
    with files.open(path) as file:
        file.read(10)
        write(files, path, DATA[::-1])
        with pytest.raises(OSError, match="was replaced while"):
            file.read()


def test_a_rename_whose_answer_is_lost(hdfs):
    hdfs.hdfs.write(f"{hdfs.home}/before", "x")
    with Relay(hdfs.ports["namenode_web"]) as relay:
        relay.cut = lambda request: 0 if request is relay.requests[0] else None
        files = connect(replace(hdfs.storage, urls=(f"http://{relay.address}",)))
        files.rename(f"{hdfs.home}/before", f"{hdfs.home}/after")
        assert sum(request.count(b"op=RENAME") for request in relay.requests) == 2
    assert hdfs.hdfs.read(f"{hdfs.home}/after") == b"x"


def test_the_active_namenode_is_remembered(hdfs):
    with Relay(hdfs.ports["namenode2_web"]) as standby:
        urls = (f"http://127.0.0.1:{closed_port()}", f"http://{standby.address}", hdfs.webhdfs[0])
        files = connect(replace(hdfs.storage, urls=urls))
        for _ in range(5):
            assert files.status(hdfs.home).is_folder
        assert b"".join(standby.requests).count(b"op=") == 1


def test_failover(hdfs, monkeypatch):
    """Last, as it leaves the second namenode active."""
    files = connect(hdfs.storage)
    with files.open(f"{hdfs.home}/data") as reading, files.create(f"{hdfs.home}/across") as writing:
        head = reading.read(10)
        writing.write(DATA)
        hdfs.stop("namenode")

        with monkeypatch.context() as patch:
            patch.setattr("pigout_streaming.files.webhdfs.namenodes._FAILOVER_SECONDS", 2)
            with pytest.raises(ConnectionError, match=r"no namenode is active: .* refuses .* on standby; .*haadmin"):
                files.status("/")

        monkeypatch.setattr("pigout_streaming.files.webhdfs.namenodes._FAILOVER_SECONDS", 120)
        with ThreadPoolExecutor() as pool:
            waiting = [pool.submit(files.make_folder, f"{hdfs.home}/during/{number}") for number in range(4)]
            hdfs.make_active("namenode2")
            for request in waiting:
                request.result()
        assert head + reading.read() == DATA
        writing.write(b"more")
    assert read(files, f"{hdfs.home}/across") == DATA + b"more"
    assert len(files.entries(f"{hdfs.home}/during")) == 4

    # The first namenode goes from dead, through starting, to standby.
    hdfs.launch("namenode")
    with ThreadPoolExecutor() as pool:
        started = pool.submit(hdfs.wait, "namenode")
        while not started.done():
            assert connect(hdfs.storage).status(hdfs.home).is_folder
            time.sleep(0.1)
        started.result()
