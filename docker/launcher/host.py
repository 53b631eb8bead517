"""What the roles on one host share."""

import json
import os
import random
import socket
from dataclasses import asdict, dataclass
from pathlib import Path

SUPERUSER = "hdfs"
USER = "analyst"

STOCK_PORTS = {
    "namenode": 8020,
    "namenode_web": 9870,
    "namenode2": 8021,
    "namenode2_web": 9872,
    "datanode": 9866,
    "datanode_ipc": 9867,
    "datanode_web": 9864,
    "scheduler": 8030,
    "tracker": 8031,
    "resourcemanager": 8032,
    "resourcemanager_admin": 8033,
    "resourcemanager_web": 8088,
    "localizer": 8040,
    "nodemanager": 8041,
    "nodemanager_web": 8042,
    "shuffle": 13562,
    "history": 10020,
    "history_admin": 10033,
    "history_web": 19888,
    "zookeeper": 2181,
    "sshd": 2222,
}


@dataclass(frozen=True)
class Host:
    path: str
    name: str
    ports: dict[str, int]
    loopback: bool
    https: bool
    pair: bool
    """Whether HDFS has two namenodes."""

    @property
    def folder(self) -> Path:
        return Path(self.path)

    @property
    def conf(self) -> Path:
        return self.folder / "conf"

    @property
    def bind(self) -> str:
        return "127.0.0.1" if self.loopback else "0.0.0.0"

    def address(self, port: str) -> str:
        return f"{self.name}:{self.ports[port]}"

    def save(self) -> None:
        (self.folder / "host.json").write_text(json.dumps(asdict(self)))

    @staticmethod
    def load(folder: Path) -> "Host":
        return Host(**json.loads((folder / "host.json").read_text()))


def jars() -> Path:
    return Path(os.environ["HADOOP_JARS"])


def free_ports() -> dict[str, int]:
    """A run of ports below those that the kernel hands out, so that no outgoing connection takes one meanwhile."""
    for first in random.sample(range(20_000, 32_000, len(STOCK_PORTS)), 100):
        ports = {name: first + index for index, name in enumerate(STOCK_PORTS)}
        if all(map(_is_free, ports.values())):
            return ports
    raise SystemExit("too few ports between 20000 and 32000 are free")


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True
