"""Short-lived servers that one test may stop, restart or put in safe mode. They are always local processes."""

from pathlib import Path

from pigout_streaming.files.storage import WebHdfs
from tools.cluster.processes import LocalHost
from tools.cluster.servers import SUPERUSER, USER
from tools.cluster.webhdfs import Hdfs


class PrivateHdfs(LocalHost):
    """The roles `namenode` and `datanode`, and in a pair `namenode2`. The first namenode begins as the active one."""

    def __init__(self, folder: Path, https: bool, pair: bool, properties: dict[str, object]) -> None:
        properties = {"dfs.namenode.delegation.token.always-use": "true"} | properties
        settings = (f"--set={key}={value}" for key, value in properties.items())
        super().__init__(folder, *["--https"] * https, *["--pair"] * pair, *settings)
        self.namenodes = ("namenode", "namenode2") if pair else ("namenode",)
        scheme = "https" if https else "http"
        self.webhdfs = tuple(f"{scheme}://localhost:{self.ports[f'{role}_web']}" for role in self.namenodes)
        self.user, self.home = USER, f"/user/{USER}"
        self.ca_file = str(self.conf / "certificate.pem") if https else None
        self.storage = WebHdfs(self.webhdfs, USER, ca_file=self.ca_file)
        self.hdfs, self.superuser = (Hdfs(self.webhdfs[0], user, ca_file=self.ca_file) for user in (USER, SUPERUSER))

    def boot(self) -> None:
        self.start("namenode")
        self.launch(*self.namenodes[1:], "datanode")
        if len(self.namenodes) > 1:
            self.wait("namenode2")
            self.make_active("namenode")
        self.wait("datanode")

    def make_active(self, role: str) -> None:
        """The other namenode must be stopped or in standby."""
        self.administer("haadmin", "-transitionToActive", "--forceactive", f"nn{self.namenodes.index(role) + 1}")

    def make_standby(self, role: str) -> None:
        self.administer("haadmin", "-transitionToStandby", f"nn{self.namenodes.index(role) + 1}")

    def safe_mode(self, on: bool) -> None:
        self.administer("dfsadmin", "-safemode", "enter" if on else "leave")

    def token(self) -> str:
        """A new delegation token for the ordinary user."""
        return str(self.hdfs.call("GET", "/", "GETDELEGATIONTOKEN", renewer=USER).json()["Token"]["urlString"])


class PrivateZooKeeper(LocalHost):
    """The role `zookeeper`, which keeps its port and its data over a restart."""

    @property
    def address(self) -> str:
        return f"127.0.0.1:{self.ports['zookeeper']}"
