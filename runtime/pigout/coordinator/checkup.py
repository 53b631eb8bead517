"""Runs `doctor`'s checks, each as soon as those that it depends on have passed."""

import typing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass

from pigout.agent.messages import Check, Diagnose, Diagnosis, Inspect, Inspection
from pigout.coordinator.agents import Agents
from pigout.coordinator.background import in_background
from pigout.coordinator.transfers import check_link
from pigout.errors import PigoutError
from pigout.federation.sites import Federation
from pigout.remote.checks import check_agent, check_zookeeper

_MOST_SECONDS = 240
"""Longer than an agent waits for its YARN job, so that the agent's own account arrives first."""
_EMBEDDED_CHECKS = ("storage", "write access", "read back", "tasks in the agent")
_HADOOP_CHECKS = ("HDFS", "write access", "datanodes", "tasks in the agent", "YARN", "nodes' Python")
_STORAGE_CHECKS = {*_EMBEDDED_CHECKS[:3], *_HADOOP_CHECKS[:3]}
"""Those that a site's links depend on."""
_GENERAL_REMEDY = "check its settings in the federation file, and that its servers are up and can be reached"


@dataclass(frozen=True)
class Finding:
    subject: str
    check: str
    state: typing.Literal["ok", "failed", "not checked"]
    detail: str
    remedy: str = ""


class Checkup:
    """Begins at once. The order of its findings depends only on the federation."""

    def __init__(self, federation: Federation, agents: Agents) -> None:
        self._federation, self._agents = federation, agents
        self._zookeeper = in_background(self._check_zookeeper)
        self._agent = {site: in_background(self._check_agent, site) for site in federation.sites}
        self._site = {site: in_background(self._check_site, site) for site in federation.sites}
        self._lacks = {site: in_background(self._lack, site) for site in federation.sites}
        self._links = {pair: in_background(self._check_link, *pair) for pair in _pairs(federation)}

    @property
    def subjects(self) -> list[str]:
        zookeeper = ["zookeeper"] if self._federation.zookeeper else []
        return [*zookeeper, *map(_site_subject, self._site), *(_link_subject(*pair) for pair in self._links)]

    def findings(self) -> Iterator[Finding]:
        """Waits for each in turn."""
        of_sites = (each for site in self._site for each in (self._agent[site], self._site[site]))
        for future in (self._zookeeper, *of_sites, *self._links.values()):
            yield from future.result()

    def _check_zookeeper(self) -> list[Finding]:
        if not self._federation.zookeeper:
            return []
        return _found("zookeeper", "connection", lambda: check_zookeeper(self._federation))

    def _check_agent(self, site: str) -> list[Finding]:
        if self._federation.sites[site].agent == "standing" and not _passed(self._zookeeper):
            return [Finding(_site_subject(site), "agent", "not checked", "needs ZooKeeper")]
        return _found(_site_subject(site), "agent", lambda: check_agent(site, self._federation, self._agents))

    def _check_site(self, site: str) -> list[Finding]:
        """An agent stops at the first check that fails."""
        subject, names = _site_subject(site), self._check_names(site)
        if not _passed(self._agent[site]):
            return [Finding(subject, name, "not checked", "needs the site's agent") for name in names]
        found = _found(subject, names[0], lambda: self._agents.ask(site, Diagnose(), Diagnosis).checks)
        failed = [each.check for each in found if each.state == "failed"]
        unmade = [name for name in names if failed and name not in {each.check for each in found}]
        return found + [Finding(subject, name, "not checked", f"needs {failed[0]}") for name in unmade]

    def _check_names(self, site: str) -> tuple[str, ...]:
        return _HADOOP_CHECKS if self._federation.sites[site].hadoop else _EMBEDDED_CHECKS

    def _lack(self, site: str) -> str | None:
        """What the site's links need and it lacks. They need not wait for its diagnosis, with its YARN job."""
        if not _passed(self._agent[site]):
            return "the agent"
        look = in_background(self._agents.ask, site, Inspect((), ()), Inspection)
        try:
            look.result(_MOST_SECONDS)
        except (PigoutError, OSError):
            return self._failed_storage_check(site)
        return None

    def _failed_storage_check(self, site: str) -> str | None:
        failed = (each.check for each in self._site[site].result() if each.state == "failed")
        return next((name for name in failed if name in _STORAGE_CHECKS), None)

    def _check_link(self, source: str, target: str) -> list[Finding]:
        subject = _link_subject(source, target)

        def not_checked(site: str, lack: str) -> list[Finding]:
            return [Finding(subject, "transfer", "not checked", f"needs {lack} at site `{site}`")]

        for site in (source, target):
            if lack := self._lacks[site].result():
                return not_checked(site, lack)
        found = _found(subject, "transfer", lambda: check_link(source, target, self._federation, self._agents))
        for site in (source, target) if found[0].state == "failed" else ():
            if lack := self._failed_storage_check(site):
                return not_checked(site, lack)
        return found


def _pairs(federation: Federation) -> list[tuple[str, str]]:
    listed = [(source, target) for source, targets in federation.links.items() for target in targets]
    default = [(site, federation.default_site) for site in federation.sites if site != federation.default_site]
    return list(dict.fromkeys(pair for one, other in listed or default for pair in ((one, other), (other, one))))


def _site_subject(site: str) -> str:
    return f"site {site}"


def _link_subject(source: str, target: str) -> str:
    return f"link {source} -> {target}"


def _passed(future: Future[list[Finding]]) -> bool:
    return all(finding.state == "ok" for finding in future.result())


def _found(subject: str, name: str, check: Callable[[], Check | Sequence[Check]]) -> list[Finding]:
    """A single check is called `name`; several keep their own names."""
    call = in_background(check)
    try:
        result = call.result(_MOST_SECONDS)
    except (PigoutError, OSError) as error:
        detail = str(error) if call.done() else f"no answer in {_MOST_SECONDS} s"
        return [Finding(subject, name, "failed", detail, _GENERAL_REMEDY)]
    named = [(name, result)] if isinstance(result, Check) else [(each.name, each) for each in result]
    return [
        Finding(subject, called, "ok", each.detail)
        if each.passed
        else Finding(subject, called, "failed", each.detail, each.remedy or _GENERAL_REMEDY)
        for called, each in named
    ]
