"""Where running servers are, as plain data that another process can attach to."""

import shlex
import subprocess
from pathlib import Path

import msgspec
from msgspec import Struct

USER = "analyst"
SUPERUSER = "hdfs"
SITES = ("us", "eu")
SITE_ROLES = ("namenode", "datanode", "resourcemanager", "nodemanager", "history", "sshd")


class Gateway(Struct, frozen=True):
    """A site's SSH host, which has `hadoop`, `hdfs`, `mapred`, `yarn` and the product on its PATH."""

    alias: str
    """The host's name in `config_file`."""
    host: str
    port: int
    user: str
    key_file: str
    known_hosts: str
    config_file: str
    home: str
    command: str = "pigout-runtime"

    @property
    def destination(self) -> str:
        return f"{self.user}@{self.host}:{self.port}"

    def ssh(self, script: str) -> list[str]:
        return ["ssh", "-F", self.config_file, self.alias, script]

    def run(self, *words: str, stdin: str = "", check: bool = True) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(self.ssh(shlex.join(words)), input=stdin, capture_output=True, text=True, timeout=300)
        if check and done.returncode:
            raise RuntimeError(f"`{shlex.join(words)}` failed on {self.alias}:\n{done.stderr}")
        return done

    def write(self, path: str, text: str) -> None:
        self.run("sh", "-c", 'mkdir -p "$(dirname "$0")" && cat >"$0"', path, stdin=text)


class SiteServers(Struct, frozen=True):
    webhdfs: str
    datanodes: dict[str, str]
    inner_webhdfs: str
    """As the sites know each other, which needs no map of datanodes."""
    namenode: str
    """The `host:port` of Hadoop's own `hdfs://` paths."""
    resource_manager: str
    hadoop_conf: str
    """HADOOP_CONF_DIR for a client on this machine."""
    gateway: Gateway


class Servers(Struct, frozen=True):
    mode: str
    sites: dict[str, SiteServers]
    zookeeper: str
    version: int = 1

    def save(self, file: Path) -> None:
        file.write_bytes(msgspec.json.format(msgspec.json.encode(self)))

    @staticmethod
    def load(file: Path) -> "Servers":
        return msgspec.json.decode(file.read_bytes(), type=Servers)


def new_key(folder: Path) -> str:
    """Makes the key that logs in to every gateway, and gives its public half."""
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", folder / "key"], check=True)
    return (folder / "key.pub").read_text()


def add_gateway(folder: Path, site: str, host: str, port: int, user: str, host_key: str, home: str) -> Gateway:
    """Adds a gateway to the SSH configuration and the known hosts in `folder`."""
    files = (str(folder / name) for name in ("key", "known_hosts", "ssh_config"))
    gateway = Gateway(f"{site}-gateway", host, port, user, *files, home)
    with open(gateway.known_hosts, "a") as known_hosts:
        known_hosts.write(f"[{host}]:{port} {host_key.strip()}\n")
    settings = {
        "HostName": host,
        "Port": port,
        "User": user,
        "IdentityFile": gateway.key_file,
        "IdentitiesOnly": "yes",
        "IdentityAgent": "none",
        "UserKnownHostsFile": gateway.known_hosts,
        "GlobalKnownHostsFile": "/dev/null",
        "StrictHostKeyChecking": "yes",
        "BatchMode": "yes",
    }
    with open(gateway.config_file, "a") as config:
        config.write(f"Host {gateway.alias}\n" + "".join(f"    {key} {value}\n" for key, value in settings.items()))
    return gateway
