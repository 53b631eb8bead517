"""The sites of a federation and the links between them."""

import os
import posixpath
import re
import typing

from msgspec import Struct
from msgspec.structs import replace

from pigout.errors import UsageError, suggestion
from pigout.federation.location import HERE, Location
from pigout_streaming.files.storage import Storage

_URI = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*):(?://([^/]*)|(?=/))(.*)", re.DOTALL)

AgentKind = typing.Literal["local", "standing", "ssh"]
Route = typing.Literal["auto", "webhdfs", "sftp", "relay"]


class Hadoop(Struct, frozen=True):
    """How a site's agent runs jobs on YARN."""

    mapred: tuple[str, ...] = ("mapred",)
    """Hadoop's own command, on the agent's host."""
    properties: dict[str, str] = {}
    python: str = "python3"
    """The interpreter on the worker nodes."""
    ship_code: bool = True
    """False when that interpreter already has the task code."""
    small_stage: int = 256_000_000
    """A stage with less input runs in the agent."""


class Gateway(Struct, frozen=True):
    """The host through which a site is reached by SSH."""

    destination: str
    """`[user@]host[:port]`, where the host may be one that the SSH configuration names."""
    config_file: str | None = None
    """In the place of ~/.ssh/config."""
    command: str = "pigout-runtime"
    """How the gateway's shell starts the product."""


class Site(Struct, frozen=True):
    name: str
    storage: Storage
    scratch: str
    """The folder, within the site's storage, that holds each run's intermediate data."""
    hadoop: Hadoop | None = None
    agent: AgentKind = "local"
    gateway: Gateway | None = None
    aliases: tuple[str, ...] = ()
    working_folder: str = "/"
    slots: int = os.cpu_count() or 1
    compute: float = 100e6
    local_bandwidth: float = 100e6
    split_size: int = 128_000_000
    bytes_per_reducer: int = 64_000_000
    task_memory: int = 512_000_000


class Link(Struct, frozen=True):
    bandwidth: float = 10e6
    throttle: bool = False
    via: Route = "auto"


class Federation(Struct, frozen=True):
    sites: dict[str, Site]
    default_site: str
    links: dict[str, dict[str, Link]] = {}
    """By the sending site, then by the receiving one."""
    zookeeper: str | None = None
    file: str | None = None

    def link(self, source: str, target: str) -> Link:
        return self.links.get(source, {}).get(target) or self.links.get(target, {}).get(source) or Link()

    def locate(self, uri: str) -> Location:
        scheme, authority, path = match.groups() if (match := _URI.fullmatch(uri)) else (None, None, uri)
        if not uri.strip():
            raise UsageError("the path is empty")
        if "\0" in uri:
            raise UsageError("a path cannot hold a NUL character")
        match scheme and scheme.lower():
            case None | "hdfs":
                site = self._site_called(authority) if authority else self.sites[self.default_site]
            case "file" if self.file is None and authority in (None, "", "localhost"):
                site = self.sites[self.default_site]
            case _:
                raise UsageError(f"a `{scheme}:` path names no site; write `hdfs://SITE/path`")
        path = posixpath.join("/" if scheme else site.working_folder, path)
        if posixpath.normpath(path.lstrip("/")).partition("/")[0] == "..":
            raise UsageError(f"`{uri}` leaves the root of site `{site.name}`")
        return Location(site.name, posixpath.normpath("/" + path.lstrip("/")))

    def scratch(self, site: str, run: str) -> str:
        return posixpath.join(self.sites[site].scratch, f".pigout-{run}")

    def working_in(self, folder: Location) -> "Federation":
        site = replace(self.sites[folder.site], working_folder=folder.path)
        return replace(self, sites={**self.sites, site.name: site}, default_site=site.name)

    def uri(self, location: Location) -> str:
        """As a script could name it."""
        return f"file:{location.path}" if self.file is None or location.site == HERE else str(location)

    def _site_called(self, name: str) -> Site:
        names = {alias: site for site in self.sites.values() for alias in (site.name, *site.aliases)}
        for alias, site in names.items():
            if alias.casefold() == name.casefold():  # These are host names.
                return site
        if self.file is None:
            raise UsageError(f"there is no site `{name}`, as there is no federation file; name one with --conf")
        raise UsageError(f"{self.file} has no site `{name}`{suggestion(name, names, 'sites')}")
