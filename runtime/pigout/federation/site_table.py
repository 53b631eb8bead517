"""Reads one [sites.NAME] table."""

import getpass
import os
import re
import shlex
import tempfile
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from pigout.federation.sites import AgentKind, Gateway, Hadoop, Site
from pigout.federation.tables import Table
from pigout.units import parse_rate, parse_size
from pigout_streaming.files.storage import LocalFolder, WebHdfs

_RATES = ("compute", "local_bandwidth")
_SIZES = ("split_size", "bytes_per_reducer", "task_memory")
_HADOOP = (
    *("user", "token_file", "ca_file", "datanodes"),
    *("mapred", "queue", "properties", "python", "ready_python", "small_stage", "force_yarn"),
)
_SSH = ("ssh_config", "ssh_command")
_YARN_SHARE = 256 << 20
"""Starting a container takes longer than scanning one block, so a task on YARN gets two."""
_LEAST_TASK_MEMORY = 256_000_000
"""With less, DuckDB cannot merge the runs of a large sort of wide rows."""


def read_site(name: str, table: Table, folder: Path, has_zookeeper: bool) -> Site:
    """Paths in the table start at `folder`."""
    table.allow("root", "webhdfs", "aliases", "slots", "scratch", "agent", "ssh", *_RATES, *_SIZES, *_HADOOP, *_SSH)
    table.only_with("webhdfs", *_HADOOP)
    table.only_with("ssh", *_SSH)
    if ("root" in table.values) == ("webhdfs" in table.values):
        raise table.error(None, "a site needs `root`, for a folder, or `webhdfs`, for a Hadoop cluster, but not both")
    gateway = _gateway(table, folder)
    agent = _agent(table, gateway, has_zookeeper)
    site = _hadoop_site(name, table, folder) if "webhdfs" in table.values else _embedded_site(name, table, folder)
    settings: dict[str, Any] = {
        "aliases": table.texts("aliases"),
        "slots": table.get("slots", int),
        "scratch": table.get("scratch", str),
    }
    settings |= {key: table.quantity(key, parse_rate) for key in _RATES}
    settings |= {key: table.quantity(key, parse_size) for key in _SIZES}
    site = replace(site, agent=agent, gateway=gateway, **_given(settings))
    if not site.scratch.startswith("/"):
        raise table.error("scratch", "`scratch` is a path within the site, so it must begin with `/`")
    if site.slots < 1:
        raise table.error("slots", "`slots` must be 1 or more")
    if site.task_memory < _LEAST_TASK_MEMORY:
        raise table.error("task_memory", "`task_memory` must be 256MB or more")
    return site


def local_site(name: str, root: str) -> Site:
    return Site(name, LocalFolder(root), tempfile.gettempdir() if root == "/" else "/")


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def _path(table: Table, key: str, folder: Path) -> str | None:
    path = table.get(key, str)
    return None if path is None else os.path.normpath(folder / os.path.expanduser(path))


def _embedded_site(name: str, table: Table, folder: Path) -> Site:
    root = table.require("root", str)
    if not root.strip():
        raise table.error("root", '`root` is empty; name a folder, or write "." for the one that holds this file')
    if "ssh" in table.values and not root.startswith("/"):
        raise table.error("root", "with `ssh`, `root` is a folder on the gateway, so it must begin with `/`")
    return local_site(name, _path(table, "root", folder) or root)


def _hadoop_site(name: str, table: Table, folder: Path) -> Site:
    urls = (table.values["webhdfs"],) if isinstance(table.values["webhdfs"], str) else table.texts("webhdfs")
    if not urls or not all(re.fullmatch(r"https?://[^/\s@]+(/\S*)?", url) for url in urls):
        raise table.error("webhdfs", '`webhdfs` lists each namenode\'s web address, like ["http://namenode:9870"]')
    user = table.get("user", str) or os.environ.get("HADOOP_USER_NAME") or getpass.getuser()
    datanodes = dict(_properties(table.table("datanodes")))
    files = (_path(table, "token_file", folder), _path(table, "ca_file", folder))
    storage = WebHdfs(tuple(url.rstrip("/").removesuffix("/webhdfs/v1") for url in urls), user, *files, datanodes)
    if "python" in table.values and "ready_python" in table.values:
        raise table.error("ready_python", "give `python` or `ready_python`, but not both")
    properties = dict(_properties(table.table("properties")))
    hadoop = {
        "mapred": table.quantity("mapred", _command),
        "properties": properties | _given({"mapreduce.job.queuename": table.get("queue", str)}),
        "python": table.get("ready_python", str) or table.get("python", str),
        "ship_code": "ready_python" not in table.values,
        "small_stage": 0 if table.get("force_yarn", bool) else table.quantity("small_stage", parse_size),
    }
    home = f"/user/{user}"
    return Site(
        name,
        storage,
        home,
        Hadoop(**_given(hadoop)),
        working_folder=home,
        split_size=_YARN_SHARE,
        bytes_per_reducer=_YARN_SHARE,
    )


def _command(text: str) -> tuple[str, ...]:
    if words := shlex.split(text):
        return tuple(words)
    raise ValueError("it must be a command")


def _properties(table: Table, prefix: str = "") -> Iterator[tuple[str, str]]:
    """TOML reads an unquoted `a.b = 1` as nested tables, which here means the same as `"a.b" = 1`."""
    for key, value in table.values.items():
        if isinstance(value, dict):
            yield from _properties(table.table(key), f"{prefix}{key}.")
        elif isinstance(value, str | int | float):
            yield prefix + key, str(value).lower() if isinstance(value, bool) else str(value)
        else:
            raise table.error(key, f"`{key}` must be text, a number, true or false")


def _gateway(table: Table, folder: Path) -> Gateway | None:
    if (destination := table.get("ssh", str)) is None:
        return None
    if not re.fullmatch(r"([^@\s]+@)?(\w[\w.-]*|\[[\da-fA-F:]+\])(:\d{1,5})?", destination):
        raise table.error("ssh", '`ssh` names the gateway as "host", "user@host" or "user@host:port"')
    return Gateway(
        destination, _path(table, "ssh_config", folder), **_given({"command": table.get("ssh_command", str)})
    )


def _agent(table: Table, gateway: Gateway | None, has_zookeeper: bool) -> AgentKind:
    kind: AgentKind | None = table.choice("agent", typing.get_args(AgentKind))
    if kind == "ssh" and gateway is None:
        raise table.error("agent", 'this site also needs `ssh`, like "user@gateway"')
    if kind == "standing" and not has_zookeeper:
        raise table.error(
            "agent", "a standing agent is found through ZooKeeper; set `zookeeper` at the top of the file"
        )
    return kind or ("ssh" if gateway else "standing" if has_zookeeper else "local")
