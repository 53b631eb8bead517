"""One test's or benchmark's share of the servers: an HDFS folder at each site, and a ZooKeeper chroot."""

import contextlib
import json
import shlex
import subprocess
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import requests
from kazoo.client import KazooClient

from pigout_streaming.files.storage import WebHdfs
from tools.cluster.checkout import DOCKER, jars
from tools.cluster.servers import SUPERUSER, USER, Gateway, Servers
from tools.cluster.webhdfs import Hdfs


class StandingAgent:
    """`pigout-runtime agent` on a gateway."""

    def __init__(self, gateway: Gateway, site: str, conf: str) -> None:
        self._gateway = gateway
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115
        command = shlex.join([gateway.command, "agent", "--site", site, "--conf", conf])
        script = f"echo $$; exec {command} >&2"
        self._ssh = subprocess.Popen(
            gateway.ssh(script), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=self._log
        )
        assert self._ssh.stdout
        with self._ssh.stdout as output:
            self.pid = int(output.readline())

    def signal(self, name: str) -> None:
        if self._ssh.poll() is None:
            self._gateway.run("kill", "-s", name, str(self.pid), check=False)

    def stop(self, signal: str = "TERM") -> int:
        """Gives the exit status, which is 255 if the signal killed it."""
        self.signal(signal)
        try:
            return self._ssh.wait(60)
        finally:
            self.signal("KILL")

    def log(self) -> str:
        return Path(self._log.name).read_text(errors="replace")


class Site:
    def __init__(self, name: str, servers: Servers, private_name: str, cleanup: contextlib.ExitStack) -> None:
        self.name, self.user, self.folder = name, USER, f"/user/{USER}/{private_name}"
        self._servers = site = servers.sites[name]
        self._private_name, self._cleanup = private_name, cleanup
        self.webhdfs, self.datanodes, self.gateway = (site.webhdfs,), site.datanodes, site.gateway
        self.namenode, self.resource_manager, self.hadoop_conf = site.namenode, site.resource_manager, site.hadoop_conf
        self.storage = WebHdfs(self.webhdfs, USER, datanodes=self.datanodes)
        self.hdfs, self.superuser = (Hdfs(site.webhdfs, user, self.datanodes) for user in (USER, SUPERUSER))
        self.run = self.gateway.run
        self.hdfs.call("PUT", self.folder, "MKDIRS")
        cleanup.callback(self.superuser.call, "DELETE", self.folder, "DELETE", recursive="true")

    def uri(self, path: str) -> str:
        """How a script names a path in the private folder."""
        return f"hdfs://{self.name}{self.folder}/{path}"

    def new_gateway_folder(self) -> str:
        folder = self.run("mktemp", "-d", f"{self.gateway.home}/{self._private_name}-XXXXXX").stdout.strip()
        self._cleanup.callback(self.run, "rm", "-rf", folder)
        return folder

    def start_agent(self, federation: str) -> StandingAgent:
        """Starts this site's agent with the given federation file's text, and does not wait for it to register."""
        conf = f"{self.new_gateway_folder()}/federation.toml"
        self.gateway.write(conf, federation)
        agent = StandingAgent(self.gateway, self.name, conf)
        self._cleanup.callback(agent.stop)
        return agent

    def applications(self, **filters: str) -> list[dict[str, Any]]:
        """Everyone's YARN applications, as the ResourceManager's REST interface lists them."""
        answer = requests.get(f"{self.resource_manager}/ws/v1/cluster/apps", filters, timeout=60)
        return (answer.json()["apps"] or {}).get("app", [])

    def client_environment(self) -> dict[str, str]:
        """What docker/bin's commands and tools/apache-pig/pig need to use this site from this machine."""
        environment = {"HADOOP_CONF_DIR": self.hadoop_conf, "HADOOP_USER_NAME": USER, "HADOOP_JARS": str(jars())}
        if (hosts := Path(self.hadoop_conf, "hosts")).exists():
            environment["PIG_OPTS"] = f"-Djdk.net.hosts.file={hosts}"
        return environment

    def settings(self, agent: str, inside: bool) -> dict[str, object]:
        settings: dict[str, object] = {"user": USER, "scratch": self.folder, "agent": agent}
        if inside:
            return settings | {"webhdfs": [self._servers.inner_webhdfs], "agent": "standing"}
        settings |= {"webhdfs": self.webhdfs, "datanodes": self.datanodes}
        if agent == "ssh":
            settings |= {"ssh": self.gateway.alias, "ssh_config": self.gateway.config_file}
        if agent == "local":
            variables = (f"{name}={value}" for name, value in self.client_environment().items())
            settings["mapred"] = shlex.join(["env", *variables, str(DOCKER / "bin" / "mapred")])
        return settings


class Workspace(contextlib.ExitStack):
    """On leaving, it stops the agents that it started and removes its folders and znodes."""

    def __init__(self, servers: Servers) -> None:
        super().__init__()
        self.mode, self.zookeeper_address = servers.mode, servers.zookeeper
        name = f"test-{uuid.uuid4().hex[:12]}"
        self.chroot, self.zookeeper = f"/{name}", f"{servers.zookeeper}/{name}"
        self._kazoo = KazooClient(servers.zookeeper, timeout=30)
        self._kazoo.start(60)
        self.callback(self._kazoo.close)
        self.callback(self._kazoo.stop)
        self._kazoo.create(self.chroot)
        self.callback(self._kazoo.delete, self.chroot, recursive=True)
        self.sites = {site: Site(site, servers, name, self) for site in servers.sites}
        self.us, self.eu = self.sites["us"], self.sites["eu"]

    def federation(
        self, agent: str = "local", *, inside: bool = False, more: str = "", **settings: Mapping[str, object]
    ) -> str:
        """A federation file's text. `each`, `us` and `eu` add to a site's settings; one that is None is left out."""
        text = f'zookeeper = "{self.zookeeper}"\n' if inside or agent == "standing" else ""
        for name, site in self.sites.items():
            table = {**site.settings(agent, inside), **settings.get("each", {}), **settings.get(name, {})}
            text += f"\n[sites.{name}]\n"
            text += "".join(f"{key} = {_toml(value)}\n" for key, value in table.items() if value is not None)
        return f"{text}\n{more}"

    def znodes(self, path: str = "") -> list[str]:
        """Every znode below the chroot."""
        children = (f"{path}/{child}" for child in sorted(self._kazoo.get_children(self.chroot + path)))
        return [znode for child in children for znode in (child, *self.znodes(child))]


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False, default=str)
