"""Two Hadoop sites and ZooKeeper on testcontainers.

No port is published. The containers' own addresses work both from this machine and from the other containers, which an
agent started over SSH relies on, since it is handed the coordinator's federation.
"""

import contextlib
import socket
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from testcontainers.core.config import testcontainers_config
from testcontainers.core.container import DockerContainer
from testcontainers.core.network import Network

from tools.cluster.servers import SITES, USER, Servers, SiteServers, add_gateway, new_key

_CONF = "/srv/host/conf"
_CLIENT_FILES = ("core-site.xml", "hdfs-site.xml", "yarn-site.xml", "mapred-site.xml", "log4j.properties")


class UnreachableError(Exception):
    """The engine keeps its containers' addresses from this machine, as Docker Desktop and rootless Docker do."""


@contextlib.contextmanager
def container_servers(image: str, properties: Mapping[str, object] = {}) -> Iterator[Servers]:
    # Its clean-up container would have to be pulled, and given the engine's socket.
    testcontainers_config.ryuk_disabled = True
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pigout-servers-")))
        public_key = new_key(folder)
        network = stack.enter_context(Network())

        def start(name: str, *command: str) -> DockerContainer:
            container = DockerContainer(image, network=network, network_aliases=[name])
            container.with_kwargs(hostname=name, init=True, cap_drop=["ALL"])
            return stack.enter_context(container.with_command(list(command)).with_env("AUTHORIZED_KEYS", public_key))

        zookeeper = start("zookeeper", "zookeeper")
        _wait(zookeeper)
        try:
            socket.create_connection((_address(zookeeper), 2181), timeout=5).close()
        except OSError as error:
            raise UnreachableError from error
        settings = [f"--set={key}={value}" for key, value in properties.items()]
        containers = {name: start(name, "site", name, *settings) for name in SITES}
        for container in containers.values():
            _wait(container)
        sites = {name: _describe(name, container, folder) for name, container in containers.items()}
        yield Servers("containers", sites, f"{_address(zookeeper)}:2181")


def _wait(container: DockerContainer) -> None:
    if (check := container.exec(["/opt/hadoop/entrypoint", "check", "--wait", "300"])).exit_code:
        log = b"".join(container.get_logs())[-4000:]
        raise RuntimeError(f"a container did not start: {(check.output + log).decode(errors='replace')}")


def _address(container: DockerContainer) -> str:
    return container.get_docker_client().bridge_ip(container.get_container_id())


def _describe(name: str, container: DockerContainer, folder: Path) -> SiteServers:
    address = _address(container)
    (conf := folder / name).mkdir()
    for file in _CLIENT_FILES:
        (conf / file).write_bytes(container.exec(["cat", f"{_CONF}/{file}"]).output)
    (conf / "hosts").write_text(f"{address} {name}\n127.0.0.1 localhost {socket.gethostname()}\n")
    host_key = container.exec(["cat", f"{_CONF}/ssh_host_key.pub"]).output.decode()
    return SiteServers(
        webhdfs=f"http://{address}:9870",
        datanodes={name: address},
        inner_webhdfs=f"http://{name}:9870",
        namenode=f"{name}:8020",
        resource_manager=f"http://{address}:8088",
        hadoop_conf=str(conf),
        gateway=add_gateway(folder, name, address, 2222, USER, host_key, "/srv/host/home"),
    )
