"""Chooses who does what to get a part from one site to another."""

from dataclasses import dataclass
from typing import Literal

from pigout.federation.sites import Link, Site
from pigout.transfer.messages import Action, Way


@dataclass(frozen=True)
class Step:
    site: str | None
    """None for the coordinator."""
    action: Action | Literal["relay"]


@dataclass(frozen=True)
class Route:
    """The first step takes a checksum at the source, and the last takes one at the target."""

    way: Way
    steps: tuple[Step, ...]
    description: str
    spool_site: str | None = None


def choose_route(source: Site, target: Site, link: Link) -> Route:
    match link.via:
        case "webhdfs":
            return _webhdfs(source, target, push=target.hadoop is not None)
        case "sftp":
            return _sftp(source, target)
        case "relay":
            return _relay(source, target)
    agents = {source.agent, target.agent}
    if "ssh" in agents:
        # Only the coordinator's host is known to hold a key for the gateway.
        return _sftp(source, target) if "local" in agents else _relay(source, target)
    if source.hadoop or target.hadoop:
        return _webhdfs(source, target, push=target.hadoop is not None)
    if agents == {"local"}:
        return Route("direct", _pushed(source, target), "a direct copy")
    return _sftp(source, target) if source.gateway or target.gateway else _relay(source, target)


def _pushed(source: Site, target: Site) -> tuple[Step, ...]:
    return Step(source.name, "push"), Step(target.name, "read back")


def _pulled(source: Site, target: Site, first: Action = "checksum") -> tuple[Step, ...]:
    return Step(source.name, first), Step(target.name, "pull"), Step(target.name, "read back")


def _webhdfs(source: Site, target: Site, push: bool) -> Route:
    if push:
        return Route("webhdfs", _pushed(source, target), f"WebHDFS, pushed by `{source.name}`")
    return Route("webhdfs", _pulled(source, target), f"WebHDFS, pulled by `{target.name}`")


def _sftp(source: Site, target: Site) -> Route:
    """Of two gateways, it uses one that the coordinator's host would connect to, then one that needs no spool."""
    gated = [site for site in (target, source) if site.gateway]
    far = min(gated, key=lambda site: (site.agent == "local", site.hadoop is not None))
    spool_site = far.name if far.hadoop else None
    spooled = " through a spool" if spool_site else ""
    if far is source:
        steps = _pulled(source, target, "spool" if spool_site else "checksum")
        return Route("sftp", steps, f"SFTP{spooled}, pulled by `{target.name}`", spool_site)
    push, read_back = _pushed(source, target)
    steps = (push, Step(target.name, "unspool"), read_back) if spool_site else (push, read_back)
    return Route("sftp", steps, f"SFTP{spooled}, pushed by `{source.name}`", spool_site)


def _relay(source: Site, target: Site) -> Route:
    steps = (Step(source.name, "checksum"), Step(None, "relay"), Step(target.name, "read back"))
    return Route("relay", steps, "a relay through the coordinator")
