"""The pytest plugin. Every test run loads it, so each fixture imports what it needs."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def servers():
    from tools.cluster.local import local_servers
    from tools.cluster.servers import Servers

    if file := os.environ.get("PIGOUT_TEST_SERVERS"):
        yield Servers.load(Path(file))
    else:
        with local_servers() as started:
            yield started


@pytest.fixture
def cluster(servers):
    from tools.cluster.workspace import Workspace

    with Workspace(servers) as workspace:
        yield workspace


@pytest.fixture(scope="module")
def module_cluster(servers):
    from tools.cluster.workspace import Workspace

    with Workspace(servers) as workspace:
        yield workspace


@pytest.fixture(scope="module")
def private_hdfs(tmp_path_factory):
    from tools.cluster.private import PrivateHdfs

    started = []

    def start(https=False, pair=False, properties=None):
        started.append(hdfs := PrivateHdfs(tmp_path_factory.mktemp("hdfs"), https, pair, properties or {}))
        hdfs.boot()
        return hdfs

    yield start
    for hdfs in started:
        hdfs.stop()


@pytest.fixture
def private_zookeeper(tmp_path_factory):
    from tools.cluster.private import PrivateZooKeeper

    zookeeper = PrivateZooKeeper(tmp_path_factory.mktemp("zookeeper"))
    try:
        zookeeper.start("zookeeper")
        yield zookeeper
    finally:
        zookeeper.stop()
