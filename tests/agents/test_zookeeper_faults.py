"""Both ends of a standing agent's link on a real ZooKeeper, around an agent whose pace the test sets."""

import random
import threading
from contextlib import closing

import msgspec
import pytest
from kazoo.client import KazooClient
from kazoo.exceptions import NoNodeError
from kazoo.security import READ_ACL_UNSAFE

from pigout.agent.messages import Cancel, CleanUp, Done, Failed, Load, Progress
from pigout.federation.site_table import local_site
from pigout.federation.sites import Federation
from pigout.remote import protocol
from pigout.remote.checks import check_zookeeper
from pigout.remote.protocol import STANDARD_TIMING, LinkError, Timing
from pigout.remote.standing import layout
from pigout.remote.standing.link import StandingLink
from pigout.remote.standing.server import StandingServer
from pigout.remote.standing.session import Session
from tests.agents.rig import PATIENCE, QUICK, eventually, in_background

pytestmark = pytest.mark.cluster

WORK = CleanUp("r", ("/work",))
HALF = Progress(0.5, 0, "job_1")
IDLE = ["/sites", "/sites/a", "/sites/a/agent", "/sites/a/replies", "/sites/a/requests"]


class PacedAgent:
    """Works on anything but a `Cancel` until it is released."""

    def __init__(self):
        self.requests, self.released, self.reply = [], threading.Event(), Done()

    def handle(self, request, on_progress):
        self.requests.append(request)
        if not isinstance(request, Cancel):
            on_progress(HALF)
            self.released.wait(PATIENCE)
        if isinstance(self.reply, Exception):
            raise self.reply
        return self.reply

    def load(self):
        return Load(1, 0, 0)

    def close(self):
        self.released.set()


class End:
    def __init__(self, session, line):
        self.session, self.line = session, line

    def expire(self, cluster):
        """Leaves the line cut. Closing a session from a second connection saves the wait for its expiry."""
        identity = eventually(lambda: self.session._client.client_id)
        self.line.cut()
        twin = KazooClient(cluster.zookeeper_address, client_id=identity)
        twin.start(PATIENCE)
        twin.stop()
        twin.close()


@pytest.fixture
def agent_end(cluster, proxy, at_end):
    def start(timing=STANDARD_TIMING):
        line, agent = proxy(cluster.zookeeper_address), PacedAgent()
        server = StandingServer(agent, "a", f"127.0.0.1:{line.port}{cluster.chroot}", timing)
        end = End(server._session, line)
        end.agent, end.server, end.serving = agent, server, in_background(server.serve)
        at_end.callback(end.serving.exception, PATIENCE)
        at_end.callback(server.stop)
        eventually(lambda: set(IDLE) <= set(znodes(cluster)))
        return end

    return start


@pytest.fixture
def coordinator_end(cluster, proxy, at_end):
    def start(timing=STANDARD_TIMING):
        line = proxy(cluster.zookeeper_address)
        end = End(at_end.enter_context(closing(Session(f"127.0.0.1:{line.port}{cluster.chroot}", timing))), line)
        end.link = StandingLink(local_site("a", "/"), end.session)
        return end

    return start


@pytest.fixture
def zookeeper(cluster, at_end):
    client = KazooClient(cluster.zookeeper)
    client.start(PATIENCE)
    at_end.callback(client.close)
    at_end.callback(client.stop)
    return client


def znodes(cluster):
    while True:
        try:
            return cluster.znodes()
        except NoNodeError:  # One went while they were being listed.
            continue


def under_way(link):
    heard = []
    asked = in_background(link.handle, WORK, heard.append)
    eventually(lambda: heard == [HALF])
    return asked


@pytest.mark.parametrize("side", ["agent", "coordinator", "both"])
@pytest.mark.parametrize("fault", ["dropped link", "expired session"])
def test_a_reply_made_during_a_fault_arrives_once(cluster, agent_end, coordinator_end, fault, side):
    ends = {"agent": (served := agent_end()), "coordinator": (asking := coordinator_end())}
    asked = under_way(asking.link)
    struck = list(ends.values()) if side == "both" else [ends[side]]
    for end in struck:
        end.expire(cluster) if fault == "expired session" else end.line.cut()
        eventually(lambda end=end: not end.session.online)
    served.agent.released.set()
    later = in_background(asking.link.handle, Cancel("later"))
    for end in struck:
        end.line.mend()
    assert (asked.result(PATIENCE), later.result(PATIENCE)) == (Done(), Done())
    assert served.agent.requests == [WORK, Cancel("later")]
    eventually(lambda: znodes(cluster) == IDLE)


def test_a_request_whose_posting_was_never_confirmed_is_not_repeated(cluster, agent_end, coordinator_end):
    served, asking = agent_end(), coordinator_end()
    served.agent.released.set()
    assert asking.link.load() == Load(1, 0, 0)
    create = asking.session._client.create_async

    def create_unheard(*arguments, **options):
        asking.session._client.create_async, asking.line.swallows_answers = create, True
        return create(*arguments, **options)

    asking.session._client.create_async = create_unheard
    asked = in_background(asking.link.handle, WORK)
    eventually(lambda: served.agent.requests)
    asking.line.cut()
    asking.line.mend()
    assert asked.result(PATIENCE) == Done()
    assert served.agent.requests == [WORK]
    eventually(lambda: znodes(cluster) == IDLE)


def test_nothing_is_lost_or_repeated_while_links_keep_dropping(cluster, agent_end, coordinator_end):
    served, asking = agent_end(), coordinator_end()
    runs = [[Cancel(f"{thread}-{number}") for number in range(25)] for thread in range(6)]
    asked = [in_background(lambda run: [asking.link.handle(request) for request in run], run) for run in runs]
    choose = random.Random(1)
    for count in range(5, 150, 20):
        eventually(lambda count=count: len(served.agent.requests) >= count)
        (line := choose.choice([served, asking]).line).cut()
        line.mend()
    assert [each.result(PATIENCE) for each in asked] == [[Done()] * 25] * 6
    assert sorted(request.run for request in served.agent.requests) == sorted(r.run for run in runs for r in run)
    eventually(lambda: znodes(cluster) == IDLE)


def test_an_agent_that_stays_away_fails_its_requests_and_cancels_them_on_return(cluster, agent_end, coordinator_end):
    served, asking = agent_end(QUICK), coordinator_end(QUICK)
    asked = under_way(asking.link)
    served.expire(cluster)
    assert "its agent was lost, and did not come back within 2 s" in asked.result(PATIENCE).message
    served.line.mend()
    eventually(lambda: served.agent.requests == [WORK, Cancel("r")])
    assert znodes(cluster) == IDLE


def test_a_coordinator_that_loses_zookeeper_says_so(agent_end, coordinator_end):
    agent_end()
    asked = under_way((asking := coordinator_end(QUICK)).link)
    asking.line.cut()
    assert "was lost, and did not come back within 2 s; check that it is running" in asked.result(PATIENCE).message


def test_a_vanished_coordinator_leaves_nothing_and_is_not_served_twice(cluster, agent_end, coordinator_end):
    served, asking = agent_end(QUICK), coordinator_end()
    asked = under_way(asking.link)
    asking.expire(cluster)
    eventually(lambda: served.agent.requests == [WORK, Cancel("r")])
    assert znodes(cluster) == IDLE
    asking.line.mend()
    assert "gave it up" in asked.result(PATIENCE).message
    assert served.agent.requests == [WORK, Cancel("r")]


def test_a_successor_repeats_nothing_and_the_old_agent_yields(cluster, agent_end, coordinator_end):
    old, asking = agent_end(), coordinator_end()
    asked = under_way(asking.link)
    old.expire(cluster)
    new = agent_end()
    assert "replaced by a new process" in asked.result(PATIENCE).message
    old.line.mend()
    assert "already has an agent" in str(old.serving.exception(PATIENCE))
    assert asking.link.handle(Cancel("r")) == Done()
    assert new.agent.requests == [Cancel("r")]


def test_a_commit_that_ends_as_the_agent_stops_is_reported_as_done(agent_end, coordinator_end):
    served = agent_end()
    asked = under_way(coordinator_end().link)
    served.server.stop()
    assert asked.result(PATIENCE) == Done()
    assert served.serving.result(PATIENCE) is None


def test_work_that_will_not_stop_is_still_answered(agent_end, coordinator_end):
    served = agent_end(Timing(wind_down=0.2))
    served.agent.close = lambda: None
    asked = under_way(coordinator_end().link)
    served.server.stop()
    assert "its agent was stopped" in asked.result(PATIENCE).message
    served.agent.released.set()


def test_what_cannot_be_sent_fails_and_the_agent_goes_on(agent_end, coordinator_end):
    served, link = agent_end(), coordinator_end().link
    noise = random.Random(1).randbytes(1_100_000).hex()
    assert "ZooKeeper holds at most 1,000,000" in link.handle(Cancel(noise)).message
    for reply, told in [
        (Failed(noise), "ZooKeeper holds at most 1,000,000"),
        (Failed("cannot read /\udcff"), "is not UTF-8"),
        (KeyError("bug"), "internal error in its agent: KeyError('bug')"),
    ]:
        served.agent.reply = reply
        assert told in link.handle(Cancel("r")).message
    served.agent.reply = Done()
    assert link.handle(Cancel(noise[:1_600_000])) == Done()


def test_a_coordinator_names_an_agent_of_another_protocol(zookeeper, coordinator_end):
    zookeeper.create("/sites/a/agent", msgspec.msgpack.encode({"protocol": 99, "body": b"?"}), makepath=True)
    assert coordinator_end().link.handle(WORK).message == (
        f"its agent speaks protocol 99, but the other end speaks protocol {protocol.PROTOCOL}; "
        "install the same release of pigout-runtime at both ends"
    )


@pytest.mark.parametrize(
    ("data", "told"),
    [(msgspec.msgpack.encode({"protocol": 99, "body": b"?"}), "speaks protocol 99"), (b"", "cannot be read")],
)
def test_an_agent_refuses_a_request_that_it_cannot_read(zookeeper, agent_end, data, told):
    served = agent_end()
    name = protocol.unpack(zookeeper.get("/sites/a/agent")[0], layout.Registration, "").process + "-1"
    zookeeper.create(f"/sites/a/requests/{name}", data, ephemeral=True)
    eventually(lambda: zookeeper.exists(f"/sites/a/replies/{name}"))
    assert told in protocol.unpack(zookeeper.get(f"/sites/a/replies/{name}")[0], Failed, "").message
    assert served.agent.requests == []
    zookeeper.delete(f"/sites/a/requests/{name}")


def test_a_path_that_may_not_be_written_is_named(cluster, zookeeper):
    assert check_zookeeper(Federation({}, "", zookeeper=cluster.zookeeper)).passed
    eventually(lambda: znodes(cluster) == [])
    zookeeper.create("/locked", acl=READ_ACL_UNSAFE)
    check = check_zookeeper(Federation({}, "", zookeeper=(address := f"{cluster.zookeeper}/locked")))
    assert not check.passed
    assert f"refused {cluster.chroot}/locked/" in check.detail
    with pytest.raises(LinkError, match="where this user may read and write"):
        StandingServer(PacedAgent(), "a", address, STANDARD_TIMING).serve()


def test_an_agent_returns_to_a_zookeeper_that_lost_its_data(private_zookeeper, at_end):
    server = StandingServer(PacedAgent(), "a", private_zookeeper.address, QUICK)
    at_end.callback(in_background(server.serve).result, PATIENCE)
    at_end.callback(server.stop)

    def served():
        with closing(Session(private_zookeeper.address, STANDARD_TIMING)) as session:
            return StandingLink(local_site("a", "/"), session).handle(Cancel("r")) == Done()

    for _ in range(20):  # So that the agent has seen more transactions than the new server will have.
        assert served()
    private_zookeeper.stop()
    for log in list(private_zookeeper.folder.glob("**/version-2/*")):
        log.unlink()
    private_zookeeper.start("zookeeper")
    eventually(served)
