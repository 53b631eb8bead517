"""Two Hadoop sites and ZooKeeper as local processes."""

import contextlib
import getpass
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from tools.cluster.processes import LocalHost
from tools.cluster.servers import SITE_ROLES, SITES, Servers, SiteServers, add_gateway, new_key


@contextlib.contextmanager
def local_servers(properties: Mapping[str, object] = {}) -> Iterator[Servers]:
    """`properties` go into both sites' Hadoop configuration."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pigout-servers-")))
        public_key = new_key(folder)
        hosts = {}
        for name, roles in {**dict.fromkeys(SITES, SITE_ROLES), "zookeeper": ("zookeeper",)}.items():
            host = hosts[name] = LocalHost(
                folder / name, *(f"--set={key}={value}" for key, value in properties.items())
            )
            stack.callback(host.stop)
            (host.conf / "authorized_keys").write_text(public_key)
            # Its ports are taken once sshd or ZooKeeper listens, so the next host cannot choose the same ones.
            host.start(roles[-1])
            host.launch(*roles[:-1])
        for name in SITES:
            hosts[name].wait(*SITE_ROLES)
        sites = {name: _describe(name, hosts[name], folder) for name in SITES}
        yield Servers("local processes", sites, f"127.0.0.1:{hosts['zookeeper'].ports['zookeeper']}")


def _describe(name: str, host: LocalHost, keys: Path) -> SiteServers:
    host_key = (host.conf / "ssh_host_key.pub").read_text()
    home = str(host.folder / "home")
    webhdfs = f"http://127.0.0.1:{host.ports['namenode_web']}"
    return SiteServers(
        webhdfs=webhdfs,
        datanodes={},
        inner_webhdfs=webhdfs,
        namenode=f"localhost:{host.ports['namenode']}",
        resource_manager=f"http://127.0.0.1:{host.ports['resourcemanager_web']}",
        hadoop_conf=str(host.conf),
        gateway=add_gateway(keys, name, "127.0.0.1", host.ports["sshd"], getpass.getuser(), host_key, home),
    )
