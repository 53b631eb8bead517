"""What every route promises, between every kind of end."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pigout.agent.messages import Failed
from pigout.coordinator.transfers import check_link
from pigout.transfer.messages import HandleParts, Sent
from tests.transfer.pair import Pair

ROUTES = {
    ("folder", "folder", "auto"): "a direct copy",
    ("folder", "folder", "relay"): "a relay",
    ("folder", "hdfs", "webhdfs"): "WebHDFS, pushed",
    ("hdfs", "folder", "webhdfs"): "WebHDFS, pulled",
    ("hdfs", "hdfs", "auto"): "WebHDFS, pushed",
    ("folder", "ssh folder", "sftp"): "SFTP, pushed",
    ("ssh folder", "folder", "auto"): "SFTP, pulled",
    ("folder", "ssh hdfs", "auto"): "SFTP through a spool, pushed",
    ("ssh hdfs", "hdfs", "sftp"): "SFTP through a spool, pulled",
    ("ssh folder", "hdfs", "relay"): "a relay",
    ("ssh hdfs", "ssh folder", "auto"): "a relay",
}


def needs_servers(route):
    return route[:2] != ("folder", "folder")


def parameter(route):
    return pytest.param(route, id="-".join(route).replace(" ", "_"), marks=[pytest.mark.cluster] * needs_servers(route))


def noise(size):
    return random.Random(size).randbytes(size)


@pytest.fixture(scope="module")
def route(request):
    return request.param


@pytest.fixture(scope="module")
def route_pair(route, request, tmp_path_factory):
    cluster = request.getfixturevalue("module_cluster") if "hdfs" in route[0] + route[1] else None
    with Pair(*route, tmp_path_factory.mktemp("pair"), cluster) as pair:
        yield pair


@pytest.fixture
def pair(route_pair):
    """However a test's transfers end, the run's clean-up must leave nothing."""
    route_pair.begin()
    yield route_pair
    route_pair.clean_up()
    assert route_pair.everything() == []


def reads_back(request):
    return isinstance(request, HandleParts) and request.action == "read back"


@pytest.mark.parametrize("route", [parameter(route) for route in ROUTES], indirect=True)
class TestEveryRoute:
    def test_the_parts_arrive_and_are_counted_once(self, pair):
        parts = {"part-0": noise(5_300_001), "part-1": b"", "part é #2;": b"x", "part-3": noise(70_000)}
        transfer = pair.dataset(parts | {"_hidden": b"not a part"})
        assert pair.transfers.carry_out(transfer, 1) == Sent(sum(map(len, parts.values())))
        assert pair.arrived() == parts
        assert not [path for path in pair.target.everything() if "attempt" in path]
        assert all(path.is_dir() and path.stat().st_mode & 0o077 == 0 for path in pair.spooled())

    def test_an_empty_dataset(self, pair):
        assert pair.transfers.carry_out(pair.dataset({}), 1) == Sent(0)
        assert pair.arrived() == {}

    def test_transfers_share_the_rate_of_a_throttled_link(self, pair):
        parts = {"part-0": noise(100_000), "part-1": noise(100_000)}
        transfers = [pair.dataset(parts, name, rate=500_000) for name in ("t1", "t2")]
        started = time.monotonic()
        with ThreadPoolExecutor() as threads:
            assert list(threads.map(pair.transfers.carry_out, transfers, (1, 1))) == [Sent(200_000)] * 2
        assert 400_000 / (time.monotonic() - started) <= 500_000
        assert pair.arrived("t1") == pair.arrived("t2") == parts

    def test_only_a_corrupt_part_is_sent_again(self, pair):
        parts = {"part-0": noise(9000), "part-1": noise(500), "part-2": noise(400)}
        damage = [b"?" + parts["part-1"][1:], parts["part-1"][:-1]]

        def corrupt(request):
            if reads_back(request) and damage and any(part.name == "part-1" for part in request.parts):
                assert pair.arrived() is None
                pair.target.write("scratch/t1.attempt1/part-1", damage.pop())

        pair.agents.before = corrupt
        assert pair.transfers.carry_out(pair.dataset(parts), 1) == Sent(9900 + 2 * 500)
        assert pair.arrived() == parts

    def test_cancelling_stops_it_and_commits_nothing(self, pair):
        transfer, under_way = pair.dataset({"part-0": noise(400_000)}, rate=100), threading.Event()
        pair.agents.before = lambda request: isinstance(request, HandleParts) and under_way.set()
        with ThreadPoolExecutor() as threads:
            outcome = threads.submit(pair.transfers.carry_out, transfer, 1)
            assert under_way.wait(60)
            time.sleep(0.4)
            pair.cancel()
            failed = outcome.result(60)
        assert isinstance(failed, Failed)
        assert failed.message.endswith("cancelled")
        assert pair.arrived() is None

    def test_a_probe_names_the_route_and_leaves_nothing(self, pair, route):
        check = check_link("a", "b", pair.federation, pair.agents)
        assert check.passed, check
        assert check.detail.startswith(ROUTES[route])
        assert "B/s" in check.detail
        assert pair.everything() == []


@pytest.mark.parametrize("route", [parameter(route) for route in ROUTES if needs_servers(route)], indirect=True)
def test_a_broken_connection_is_made_again(pair, route):
    if "SFTP" in ROUTES[route]:
        proxy = pair.ssh_proxy
    else:
        proxy = pair.target.proxy if "hdfs" in route[1] else pair.source.proxy
    parts = {"part-0": noise(3_000_000), "part-1": noise(100)}
    transfer = pair.dataset(parts)
    proxy.cuts = 2
    sent = pair.transfers.carry_out(transfer, 1)
    assert (type(sent), proxy.cuts) == (Sent, 0), sent
    # A WebHDFS read goes on from where it broke. Anything else starts its part again.
    assert sent.bytes > 3_000_100 if "pushed" in ROUTES[route] else sent.bytes >= 3_000_100
    assert pair.arrived() == parts
