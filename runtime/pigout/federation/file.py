"""Finds and reads the federation file."""

import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pigout.errors import suggestion
from pigout.federation.sites import Federation, Link, Site
from pigout.federation.tables import Table
from pigout.source import Source
from pigout.units import parse_rate, parse_size
from pigout_streaming.files.local import LocalFolder

_RATES = ("compute", "local_bandwidth")
_SIZES = ("split_size", "bytes_per_reducer", "task_memory")
_LEAST_TASK_MEMORY = 256_000_000
"""With less, DuckDB cannot merge the runs of a large sort of wide rows."""


def load_federation(path: Path | None) -> Federation:
    """The file named, else $PIGOUT_CONF, else ./federation.toml, else this machine as the only site."""
    if path is None and (named := os.environ.get("PIGOUT_CONF")):
        path = Path(named)
    if path is None and Path("federation.toml").exists():
        path = Path("federation.toml")
    if path is None:
        local = Site("local", LocalFolder("/"), _default_scratch("/"), working_folder=os.getcwd())
        return Federation({local.name: local}, local.name)
    top = Table.parse(Source.read(path))
    top.allow("default_site", "zookeeper", "sites", "links", "datasets", "residency")
    _refuse(top, "zookeeper", "residency")
    sites = _sites(top, path.absolute().parent)
    for dataset in top.named_tables("datasets").values():
        dataset.allow(*sites)
    default_site = _site_name(top, "default_site", sites) if "default_site" in top.values else next(iter(sites))
    return Federation(sites, default_site, _links(top, sites), str(path))


def _refuse(table: Table, *keys: str) -> None:
    for key in keys:
        if key in table.values:
            raise table.error(key, f"`{key}` is not supported yet")


def _sites(top: Table, folder: Path) -> dict[str, Site]:
    sites: dict[str, Site] = {}
    owners: dict[str, str] = {}
    for name, table in top.named_tables("sites").items():
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII):
            raise table.error(None, f"`{name}` cannot name a site; use letters, digits, `_`, `-` and `.`")
        sites[name] = site = _site(name, table, folder)
        for alias in (name, *site.aliases):
            if owners.setdefault(alias.casefold(), name) != name:
                raise table.error("aliases", f"`{alias}` already names site `{owners[alias.casefold()]}`")
    if not sites:
        raise top.error("sites", 'there is no site; add a table like [sites.NAME] with root = "FOLDER"')
    return sites


def _site(name: str, table: Table, folder: Path) -> Site:
    table.allow("root", "webhdfs", "aliases", "slots", "scratch", *_RATES, *_SIZES)
    _refuse(table, "webhdfs")
    root = os.path.normpath(folder / os.path.expanduser(table.require("root", str)))
    settings: dict[str, Any] = {"aliases": table.texts("aliases"), "slots": table.get("slots", int)}
    settings |= {key: table.quantity(key, parse_rate) for key in _RATES}
    settings |= {key: table.quantity(key, parse_size) for key in _SIZES}
    scratch = table.get("scratch", str) or _default_scratch(root)
    if not scratch.startswith("/"):
        raise table.error("scratch", "`scratch` is a path within the site, so it must begin with `/`")
    site = Site(
        name, LocalFolder(root), scratch, **{key: value for key, value in settings.items() if value is not None}
    )
    if site.slots < 1:
        raise table.error("slots", "`slots` must be 1 or more")
    if site.task_memory < _LEAST_TASK_MEMORY:
        raise table.error("task_memory", "`task_memory` must be 256MB or more")
    return site


def _default_scratch(root: str) -> str:
    return tempfile.gettempdir() if root == "/" else "/"


def _links(top: Table, sites: Mapping[str, Site]) -> dict[tuple[str, str], Link]:
    links: dict[tuple[str, str], Link] = {}
    for table in top.listed_tables("links"):
        table.allow("from", "to", "bandwidth", "throttle")
        ends = _site_name(table, "from", sites), _site_name(table, "to", sites)
        if ends[0] == ends[1]:
            raise table.error("to", "a link joins two different sites; within one, set its `local_bandwidth`")
        if ends in links:
            raise table.error(None, f"the link from `{ends[0]}` to `{ends[1]}` is listed twice")
        bandwidth, throttle = table.quantity("bandwidth", parse_rate), bool(table.get("throttle", bool))
        if throttle and bandwidth is None:
            raise table.error("throttle", 'a throttled link needs a `bandwidth`, like "10MB/s"')
        links[ends] = Link() if bandwidth is None else Link(bandwidth, throttle)
    return links


def _site_name(table: Table, key: str, sites: Mapping[str, Site]) -> str:
    name = table.require(key, str)
    if name not in sites:
        raise table.error(key, f"there is no site `{name}`{suggestion(name, sites, 'sites')}")
    return name
