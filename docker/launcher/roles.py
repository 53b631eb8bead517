"""The command that runs each role."""

import os
import shutil
import subprocess
from pathlib import Path

from host import SUPERUSER, USER, Host, jars

_JAVA = str(Path(__file__).resolve().parent.parent / "bin" / "hadoop-java")
_NAMENODE = "org.apache.hadoop.hdfs.server.namenode.NameNode"
_CLASSES = {
    "datanode": "org.apache.hadoop.hdfs.server.datanode.DataNode",
    "resourcemanager": "org.apache.hadoop.yarn.server.resourcemanager.ResourceManager",
    "nodemanager": "org.apache.hadoop.yarn.server.nodemanager.NodeManager",
    "history": "org.apache.hadoop.mapreduce.v2.hs.JobHistoryServer",
}
ROLES = ("namenode", "namenode2", *_CLASSES, "zookeeper", "sshd")


def environment(host: Host) -> dict[str, str]:
    java = Path(shutil.which("java") or "java").resolve()
    return os.environ | {
        "HADOOP_CONF_DIR": str(host.conf),
        "HADOOP_USER_NAME": SUPERUSER,
        "JAVA_HOME": str(java.parent.parent),
    }


def prepare(host: Host, role: str) -> list[str]:
    """Makes the files that a role needs, and gives its command."""
    match role:
        case "namenode" | "namenode2":
            identity = [f"-Ddfs.ha.namenode.id={'nn1' if role == 'namenode' else 'nn2'}"] if host.pair else []
            if not (host.folder / "data" / "namenode").exists():
                _format(host, identity)
            return [_JAVA, _NAMENODE, *identity]
        case "zookeeper":
            return [_JAVA, "org.apache.zookeeper.server.ZooKeeperServerMain", str(_configure_zookeeper(host))]
        case "sshd":
            return ["/usr/sbin/sshd", "-D", "-e", "-f", str(_configure_sshd(host))]
        case _:
            return [_JAVA, _CLASSES[role]]


def _format(host: Host, identity: list[str]) -> None:
    command = [_JAVA, _NAMENODE, *identity, "-format", "-nonInteractive"]
    subprocess.run(command, env=environment(host), check=True, timeout=300)
    if host.pair:
        shutil.copytree(host.folder / "data" / "namenode", host.folder / "data" / "namenode2")


def _configure_zookeeper(host: Host) -> Path:
    settings = {
        "dataDir": host.folder / "data" / "zookeeper",
        "clientPortAddress": host.bind,
        "clientPort": host.ports["zookeeper"],
        "tickTime": 500,
        "maxSessionTimeout": 60_000,
        "maxClientCnxns": 0,
        "admin.enableServer": "false",
        "4lw.commands.whitelist": "srvr,ruok,cons",
    }
    file = host.conf / "zoo.cfg"
    file.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
    return file


def _configure_sshd(host: Host) -> Path:
    """Only the keys in the host's own `conf/authorized_keys` may log in, and they get a home folder of its own."""
    key, home = host.conf / "ssh_host_key", host.folder / "home"
    if not key.exists():
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", key], check=True, timeout=60)
    home.mkdir(exist_ok=True)
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    session = {
        "HOME": home,
        "PATH": os.environ["PATH"],
        "LANG": "C.UTF-8",
        "HADOOP_CONF_DIR": host.conf,
        "HADOOP_JARS": jars(),
        "HADOOP_USER_NAME": USER,
    }
    settings = {
        "ListenAddress": f"{host.bind}:{host.ports['sshd']}",
        "HostKey": f'"{key}"',
        "AuthorizedKeysFile": f'"{host.conf}/authorized_keys"',
        "AuthenticationMethods": "publickey",
        "PermitUserRC": "no",
        "StrictModes": "no",
        "PidFile": "none",
        "MaxStartups": 100,
        "Subsystem": "sftp internal-sftp",
        "SetEnv": " ".join(f'"{name}={value}"' for name, value in session.items()),
    }
    file = host.conf / "sshd_config"
    file.write_text("".join(f"{key} {value}\n" for key, value in settings.items()))
    return file
