"""The pytest plugin. Every test run loads it, so each fixture imports what it needs."""

import pytest

_MODE = pytest.StashKey[str]()


def pytest_terminal_summary(terminalreporter, config):
    if _MODE in config.stash:
        terminalreporter.write_line(f"Hadoop, ZooKeeper and sshd ran as {config.stash[_MODE]}.")


@pytest.fixture(scope="session")
def servers(pytestconfig):
    from tools.cluster.start import running_servers

    with running_servers() as servers:
        pytestconfig.stash[_MODE] = servers.mode
        yield servers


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
