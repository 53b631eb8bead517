"""Transfers that cannot succeed, and the limits that they keep."""

import socket
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import msgspec
import pytest
from msgspec.structs import replace

from pigout.agent.agent import Agent
from pigout.agent.messages import Cancel, Failed, Reply, Request
from pigout.coordinator.agents import Agents
from pigout.coordinator.transfers import Transfers, check_link
from pigout.federation.sites import Gateway
from pigout.transfer.messages import HandleParts, Sent
from pigout_streaming.files.storage import LocalFolder
from tests.ssh.server import Sshd, closed_port
from tests.transfer.pair import Pair, WatchedAgents


@pytest.fixture
def pair(tmp_path):
    with Pair("folder", "folder", "auto", tmp_path) as pair:
        pair.begin()
        yield pair


def count(pair, action):
    return sum(isinstance(each, HandleParts) and each.action == action for each in pair.agents.messages)


def test_a_part_that_is_always_corrupt_is_given_up(pair):
    def corrupt(request):
        if isinstance(request, HandleParts) and request.action == "read back":
            pair.target.write("scratch/t1.attempt1/part-0", b"wrong")

    pair.agents.before = corrupt
    failed = pair.transfers.carry_out(pair.dataset({"part-0": b"right"}), 1)
    assert failed.message.startswith("after 6 tries, `part-0` arrived with the wrong checksum")
    assert (failed.bytes_sent, pair.arrived()) == (30, None)


def test_a_lost_part_stops_the_slow_ones_beside_it(pair):
    transfer = pair.dataset({"part-0": bytes(100_000)}, rate=10)
    (pair.source.root / "scratch/t1/part-1").symlink_to("absent")
    failed = pair.transfers.carry_out(transfer, 1)
    assert "No such file" in failed.message
    assert pair.arrived() is None


def test_a_dataset_that_is_there_is_not_replaced(pair):
    transfer = pair.dataset({"part-0": b"new"})
    pair.target.make_folder("scratch/t1")
    pair.target.write("scratch/t1/part-0", b"old")
    assert isinstance(pair.transfers.carry_out(transfer, 2), Failed)
    assert pair.arrived() == {"part-0": b"old"}


def test_messages_stay_small_with_thousands_of_parts(pair):
    parts = {f"part-{number:05}.parquet": b"%d" % number for number in range(2100)}
    assert isinstance(pair.transfers.carry_out(pair.dataset(parts), 1), Sent)
    assert pair.arrived() == parts
    for message in pair.agents.messages:
        assert len(packed := msgspec.msgpack.encode(message)) < 16_000
        assert msgspec.msgpack.decode(packed, type=Request | Reply) == message


def test_memory_does_not_grow_with_a_part(pair):
    transfer = pair.dataset({"part-0": bytes(40_000_000)})
    pair.transfers.carry_out(pair.dataset({}, "warm-up"), 1)
    tracemalloc.start()
    try:
        assert pair.transfers.carry_out(transfer, 1) == Sent(40_000_000)
        assert tracemalloc.get_traced_memory()[1] < 8_000_000
    finally:
        tracemalloc.stop()


def test_a_probe_does_not_make_a_missing_root(pair):
    pair.target.root.rmdir()
    check = check_link("a", "b", pair.federation, pair.agents)
    assert (check.passed, pair.target.root.exists(), pair.everything()) == (False, False, [])
    assert "at site `b`: its root" in check.detail


def test_an_agent_that_does_not_know_the_other_site(pair):
    agent = Agent(replace(pair.federation, sites={"a": pair.source.site}), "a")
    failed = agent.handle(HandleParts("run", pair.dataset({}), 1, "push", "webhdfs", ()))
    assert "the agent of `a` lacks a site `b`" in failed.message


def test_a_relay_to_a_folder_that_only_its_agent_sees(pair, tmp_path, monkeypatch):
    elsewhere = Agent(
        replace(pair.federation, sites={"b": replace(pair.target.site, storage=LocalFolder(f"{tmp_path}/x"))}), "b"
    )
    files = {"a": pair.agents.files("a"), "b": elsewhere.files}
    monkeypatch.setattr(pair.agents, "files", files.get)
    pair.via = "relay"
    failed = pair.transfers.carry_out(pair.dataset({"part-0": b"x"}), 1)
    assert "does not see the files of site `b`" in failed.message
    assert not (tmp_path / "x").exists()


def behind_gateway(pair, section, folder):
    (folder / "config").write_text(section)
    sites = {"a": pair.source.site, "b": replace(pair.target.site, gateway=Gateway("gate", str(folder / "config")))}
    links = {"a": {"b": replace(pair.federation.link("a", "b"), via="sftp")}}
    return replace(pair.federation, sites=sites, links=links)


def test_a_gateway_that_cannot_be_reached_suggests_a_relay(pair, tmp_path):
    section = f"HostName 127.0.0.1\nPort {closed_port()}\nGlobalKnownHostsFile /dev/null"
    federation = behind_gateway(pair, section, tmp_path)
    check = check_link("a", "b", federation, Agents(federation))
    assert not check.passed
    assert "Connection refused" in check.detail
    assert 'via = "relay"' in check.remedy
    assert pair.everything() == []


@pytest.mark.cluster
def test_an_unknown_host_key_is_not_tried_again(pair, tmp_path):
    with Sshd(tmp_path / "sshd") as sshd:
        federation = behind_gateway(pair, sshd.section("gate", UserKnownHostsFile="/dev/null"), tmp_path)
        pair.via, pair.agents = "sftp", WatchedAgents(federation)
        failed = Transfers("run", federation, pair.agents).carry_out(pair.dataset({"part-0": b"x"}), 1)
    assert "is unknown" in failed.message
    assert count(pair, "push") == 1


@pytest.mark.cluster
def test_a_denied_path_is_not_tried_again(cluster, tmp_path):
    with Pair("hdfs", "folder", "auto", tmp_path, cluster) as pair:
        pair.begin()
        transfer = pair.dataset({"part-0": b"x"})
        cluster.us.hdfs.call("PUT", f"{transfer.folder}/part-0", "SETPERMISSION", permission="000")
        assert "denies the user" in pair.transfers.carry_out(transfer, 1).message
        assert count(pair, "checksum") == 1


@pytest.mark.cluster
def test_nothing_counts_as_sent_to_a_datanode_that_is_not_there(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("pigout.coordinator.shipping.PAUSES", (9,))
    with Pair("folder", "hdfs", "auto", tmp_path, cluster) as pair:
        pair.begin()
        datanodes = pair.target.site.storage.datanodes
        datanodes.update(dict.fromkeys(datanodes, f"127.0.0.1:{closed_port()}"))
        failed = pair.transfers.carry_out(pair.dataset({"part-0": b"x"}), 1)
        assert (failed.bytes_sent, count(pair, "push")) == (0, 1)
        assert "the datanode" in failed.message
        assert 'via = "relay"' in failed.message


@pytest.mark.cluster
@pytest.mark.parametrize("ends", [("folder", "ssh folder"), ("ssh folder", "folder")])
def test_cancelling_does_not_wait_for_a_frozen_line(ends, tmp_path, monkeypatch):
    monkeypatch.setattr("pigout.ssh.sftp._SILENT_SECONDS", 120)
    with ThreadPoolExecutor() as threads, Pair(*ends, "sftp", tmp_path) as pair:
        pair.begin()
        pair.ssh_proxy.cuts, pair.ssh_proxy.freezes = 1, True
        outcome = threads.submit(pair.transfers.carry_out, pair.dataset({"part-0": bytes(20_000_000)}), 1)
        assert pair.ssh_proxy.frozen.wait(60)
        pair.cancel()
        assert outcome.result(60).message.endswith("cancelled")


def test_cancelling_does_not_wait_for_a_login(pair, tmp_path, monkeypatch):
    monkeypatch.setattr("pigout.ssh.connection._STEP_SECONDS", 120)
    with ThreadPoolExecutor() as threads, socket.create_server(("127.0.0.1", 0)) as silent:
        section = f"HostName 127.0.0.1\nPort {silent.getsockname()[1]}\nGlobalKnownHostsFile /dev/null"
        federation, pair.via = behind_gateway(pair, section, tmp_path), "sftp"
        transfers = Transfers("run", federation, agents := Agents(federation))
        outcome = threads.submit(transfers.carry_out, pair.dataset({"part-0": b"x"}), 1)
        silent.settimeout(60)
        with silent.accept()[0]:
            agents.send("a", Cancel("run"))
            assert outcome.result(60).message.endswith("cancelled")
