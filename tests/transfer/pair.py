"""Two sites, `a` and `b`, whose files a test sees without the code that it tests."""

import itertools
import shlex
import sys
from contextlib import ExitStack
from urllib.parse import urlsplit

import requests
from msgspec.structs import replace

from pigout.agent.link import ignore_progress
from pigout.agent.messages import Cancel, CleanUp, Done
from pigout.coordinator.agents import Agents
from pigout.coordinator.transfers import Transfers
from pigout.federation.sites import Federation, Gateway, Hadoop, Link, Site
from pigout.stages.run_plan import Label, Transfer
from pigout_streaming.files.storage import LocalFolder
from tests.ssh.server import Sshd
from tests.transfer.proxy import Proxy


class FolderEnd:
    def __init__(self, name, root):
        root.mkdir()
        self.root, self.site = root, Site(name, LocalFolder(str(root)), "/")

    def make_folder(self, path):
        (self.root / path).mkdir(parents=True)

    def write(self, path, data):
        (self.root / path).write_bytes(data)

    def read(self, path):
        return (self.root / path).read_bytes()

    def everything(self):
        return sorted(str(path.relative_to(self.root)) for path in self.root.rglob("*"))


class HdfsEnd:
    """The product reaches its datanode through `proxy`."""

    def __init__(self, name, servers, cleanup):
        self.hdfs, self.folder, self.superuser = servers.hdfs, servers.folder, servers.superuser
        query = {"op": "CREATE", "user.name": servers.user}
        url = f"{servers.webhdfs[0]}/webhdfs/v1{self.folder}/unwritten"
        datanode = urlsplit(requests.put(url, params=query, allow_redirects=False, timeout=60).headers["Location"])
        self.proxy = Proxy((servers.datanodes.get(datanode.hostname, datanode.hostname), datanode.port))
        cleanup.callback(self.proxy.close)
        storage = replace(servers.storage, datanodes={datanode.hostname: f"127.0.0.1:{self.proxy.port}"})
        self.site = Site(name, storage, self.folder, Hadoop())

    def make_folder(self, path):
        self.hdfs.call("PUT", f"{self.folder}/{path}", "MKDIRS")

    def write(self, path, data):
        self.hdfs.write(f"{self.folder}/{path}", data)

    def read(self, path):
        return self.hdfs.read(f"{self.folder}/{path}")

    def everything(self):
        return self.hdfs.everything(self.folder)


class WatchedAgents(Agents):
    def __init__(self, federation):
        super().__init__(federation)
        self.before = lambda request: None
        self.messages = []

    def send(self, site, request, on_progress=ignore_progress):
        self.before(request)
        self.messages += [request, reply := super().send(site, request, on_progress)]
        return reply


class Pair(ExitStack):
    """A kind of end is `folder` or `hdfs`, after `ssh ` if its agent is started on a gateway."""

    def __init__(self, source, target, via, folder, cluster=None):
        super().__init__()
        self.via, self.sshd, self._runs = via, None, itertools.count()
        if "ssh" in source + target:
            self.sshd = self.enter_context(Sshd(folder / "sshd"))
            self.ssh_proxy = Proxy(("127.0.0.1", self.sshd.port))
            self.callback(self.ssh_proxy.close)
            section = self.sshd.section("gate", Port=self.ssh_proxy.port, HostKeyAlias=self.sshd.known_as)
            (folder / "ssh_config").write_text(section)
        ends = []
        for name, kind, servers in ("a", source, "us"), ("b", target, "eu"):
            end = HdfsEnd(name, cluster.sites[servers], self) if "hdfs" in kind else FolderEnd(name, folder / name)
            if "ssh" in kind:
                gateway = Gateway("gate", str(folder / "ssh_config"), shlex.join([sys.executable, "-m", "pigout"]))
                end.site = replace(end.site, agent="ssh", gateway=gateway)
            ends.append(end)
        self.source, self.target = ends
        self.federation = Federation({end.site.name: end.site for end in ends}, "a", {"a": {"b": Link(via=via)}})
        self.agents = WatchedAgents(self.federation)
        self.callback(self.agents.close)

    def begin(self):
        self.run = f"run{next(self._runs)}"
        self.transfers = Transfers(self.run, self.federation, self.agents)
        self.agents.before, self.agents.messages = lambda request: None, []

    def dataset(self, parts, name="t1", rate=None):
        """Writes the parts at `a`, and gives the transfer that takes them to `b`."""
        self.source.make_folder(f"scratch/{name}")
        for part, data in parts.items():
            self.source.write(f"scratch/{name}/{part}", data)
        link = Link(rate or 1e6, rate is not None, self.via)
        source, target = (f"{_scratch(end)}/{name}" for end in (self.source, self.target))
        return Transfer(name, "a", source, "b", target, link, (), Label("x", 1, ()), 0)

    def arrived(self, name="t1"):
        """None if the dataset is not there."""
        folder, paths = f"scratch/{name}", self.target.everything()
        if folder not in paths:
            return None
        return {path.rpartition("/")[2]: self.target.read(path) for path in paths if path.startswith(f"{folder}/")}

    def cancel(self):
        self.transfers.cancel()
        for site in "ab":
            self.agents.send(site, Cancel(self.run))

    def clean_up(self):
        for end in self.source, self.target:
            assert self.agents.send(end.site.name, CleanUp(self.run, (_scratch(end),))) == Done()

    def spooled(self):
        return list(self.sshd.temporary.rglob("*")) if self.sshd else []

    def everything(self):
        return [*self.source.everything(), *self.target.everything(), *self.spooled()]


def _scratch(end):
    return f"{end.site.scratch.rstrip('/')}/scratch"
