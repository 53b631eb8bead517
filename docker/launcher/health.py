"""Tells whether a role is ready for work."""

import http.client
import json
import socket
import ssl
import urllib.request
from typing import Any

from host import SUPERUSER, USER, Host


def is_ready(host: Host, role: str) -> bool:
    """HDFS is ready once it has its users' folders, so asking after the datanode also makes those."""
    try:
        match role:
            case "namenode" | "namenode2":
                return _namenode(host, role, "NameNodeStatus")["State"] in ("active", "standby")
            case "datanode":
                return _prepare_hdfs(host)
            case "resourcemanager" | "nodemanager":
                metrics = _ask(host, "resourcemanager_web", "/ws/v1/cluster/metrics")["clusterMetrics"]
                return role == "resourcemanager" or metrics["totalMB"] > 0
            case "history":
                _ask(host, "history_web", "/ws/v1/history/info")
                return _open_history(host)
            case "zookeeper":
                return _greeting(host, role, b"srvr").startswith(b"Zookeeper version")
            case _:
                return _greeting(host, role, b"").startswith(b"SSH-")
    except (OSError, http.client.HTTPException, LookupError, ValueError):
        return False


def _prepare_hdfs(host: Host) -> bool:
    for role in ("namenode", "namenode2") if host.pair else ("namenode",):
        state = _namenode(host, role, "FSNamesystemState")
        if not state["NumLiveDataNodes"] or state["FSState"] != "Operational":
            return False
    if not (done := host.folder / "data" / "has-folders").exists():
        for path, permission in {"/tmp": 1777, "/tmp/staging": 1777, f"/user/{USER}": 755}.items():
            _change(host, path, "MKDIRS")
            _change(host, path, f"SETPERMISSION&permission={permission}")
        _change(host, f"/user/{USER}", f"SETOWNER&owner={USER}&group={USER}")
        done.touch()
    return True


def _open_history(host: Host) -> bool:
    """The history server makes its folder with rights that keep every job out of it."""
    if not (done := host.folder / "data" / "has-history").exists():
        _change(host, "/history", "SETPERMISSION&permission=755")
        done.touch()
    return True


def _namenode(host: Host, role: str, bean: str) -> Any:
    return _ask(host, f"{role}_web", f"/jmx?qry=Hadoop:service=NameNode,name={bean}")["beans"][0]


def _change(host: Host, path: str, operation: str) -> None:
    _ask(host, "namenode_web", f"/webhdfs/v1{path}?user.name={SUPERUSER}&op={operation}", "PUT")


def _ask(host: Host, port: str, path: str, method: str = "GET") -> Any:
    handlers: list[urllib.request.BaseHandler] = [urllib.request.ProxyHandler({})]
    if secure := host.https and port.startswith("namenode"):
        trust = ssl.create_default_context(cafile=host.conf / "certificate.pem")
        handlers.append(urllib.request.HTTPSHandler(context=trust))
    url = f"{'https' if secure else 'http'}://127.0.0.1:{host.ports[port]}{path}"
    with urllib.request.build_opener(*handlers).open(urllib.request.Request(url, method=method), timeout=20) as answer:
        return json.loads(answer.read() or "null")


def _greeting(host: Host, port: str, request: bytes) -> bytes:
    with socket.create_connection(("127.0.0.1", host.ports[port]), timeout=5) as connection:
        connection.sendall(request)
        return connection.recv(100)
