"""Finds and reads the federation file."""

import os
import re
import typing
from collections.abc import Mapping
from pathlib import Path

from msgspec.structs import replace

from pigout.errors import suggestion
from pigout.federation.site_table import local_site, read_site
from pigout.federation.sites import Federation, Link, Route, Site
from pigout.federation.tables import Table
from pigout.source import Source
from pigout.units import parse_rate

_HOST = r"(\w[\w.-]*|\[[\da-fA-F:]+\])(:\d{1,5})?"


def load_federation(path: Path | None) -> Federation:
    """The file named, else $PIGOUT_CONF, else ./federation.toml, else this machine as the only site."""
    if path is None and (named := os.environ.get("PIGOUT_CONF")):
        path = Path(named)
    if path is None and Path("federation.toml").exists():
        path = Path("federation.toml")
    if path is None:
        return only_this_machine()
    top = Table.parse(Source.read(path))
    top.allow("default_site", "zookeeper", "sites", "links", "datasets", "residency")
    if "residency" in top.values:
        raise top.error("residency", "`residency` is not supported yet")
    zookeeper = top.get("zookeeper", str)
    if zookeeper is not None and not re.fullmatch(rf"{_HOST}(,{_HOST})*(/[^/\s]+)*", zookeeper):
        raise top.error("zookeeper", '`zookeeper` lists servers and then a path, like "zk1:2181,zk2:2181/pigout"')
    sites = _sites(top, path.absolute().parent, zookeeper is not None)
    for dataset in top.named_tables("datasets").values():
        dataset.allow(*sites)
    default_site = _site_name(top, "default_site", sites) if "default_site" in top.values else next(iter(sites))
    return Federation(sites, default_site, _links(top, sites), zookeeper, str(path))


def only_this_machine() -> Federation:
    local = replace(local_site("local", "/"), working_folder=os.getcwd())
    return Federation({local.name: local}, local.name)


def _sites(top: Table, folder: Path, has_zookeeper: bool) -> dict[str, Site]:
    sites: dict[str, Site] = {}
    owners: dict[str, str] = {}
    for name, table in top.named_tables("sites").items():
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII):
            raise table.error(None, f"`{name}` cannot name a site; use letters, digits, `_`, `-` and `.`")
        sites[name] = site = read_site(name, table, folder, has_zookeeper)
        for alias in (name, *site.aliases):
            if owners.setdefault(alias.casefold(), name) != name:
                raise table.error("aliases", f"`{alias}` already names site `{owners[alias.casefold()]}`")
    if not sites:
        raise top.error("sites", 'there is no site; add a table like [sites.NAME] with root = "FOLDER"')
    return sites


def _links(top: Table, sites: Mapping[str, Site]) -> dict[str, dict[str, Link]]:
    links: dict[str, dict[str, Link]] = {}
    for table in top.listed_tables("links"):
        table.allow("from", "to", "bandwidth", "throttle", "via")
        source, target = sites[_site_name(table, "from", sites)], sites[_site_name(table, "to", sites)]
        if source is target:
            raise table.error("to", "a link joins two different sites; within one, set its `local_bandwidth`")
        if target.name in links.setdefault(source.name, {}):
            raise table.error(None, f"the link from `{source.name}` to `{target.name}` is listed twice")
        bandwidth, throttle = table.quantity("bandwidth", parse_rate), bool(table.get("throttle", bool))
        if throttle and bandwidth is None:
            raise table.error("throttle", 'a throttled link needs a `bandwidth`, like "10MB/s"')
        via: Route = table.choice("via", typing.get_args(Route)) or "auto"
        if via == "webhdfs" and not (source.hadoop or target.hadoop):
            raise table.error("via", "neither site of this link has `webhdfs`")
        if via == "sftp" and not (source.gateway or target.gateway):
            raise table.error("via", "neither site of this link has `ssh`")
        links[source.name][target.name] = Link(bandwidth or Link().bandwidth, throttle, via)
    return links


def _site_name(table: Table, key: str, sites: Mapping[str, Site]) -> str:
    name = table.require(key, str)
    if name not in sites:
        raise table.error(key, f"there is no site `{name}`{suggestion(name, sites, 'sites')}")
    return name
