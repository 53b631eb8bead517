"""What `doctor` asks about ZooKeeper and the agents."""

from contextlib import closing
from typing import TYPE_CHECKING

from pigout.agent.messages import Check
from pigout.errors import RunError
from pigout.federation.sites import Federation
from pigout.remote.protocol import STANDARD_TIMING, LinkError, Timing

if TYPE_CHECKING:
    from pigout.coordinator.agents import Agents


def check_zookeeper(federation: Federation, timing: Timing = STANDARD_TIMING) -> Check:
    """That it answers, and lets this user write."""
    if federation.zookeeper is None:
        return Check("ZooKeeper", True, "not needed, as no site has a standing agent")
    from pigout.remote.standing.session import Session

    try:
        with closing(Session(federation.zookeeper, timing)) as session:
            session.probe()
    except LinkError as error:
        return Check("ZooKeeper", False, error.problem, error.remedy)
    return Check("ZooKeeper", True, f"{federation.zookeeper} answers, and can be written")


def check_agent(site: str, federation: Federation, agents: "Agents") -> Check:
    try:
        load = agents.load(site)
    except LinkError as error:
        return Check("agent", False, error.problem, error.remedy)
    except RunError as error:
        problem, separator, remedy = str(error).rpartition("; ")
        return Check("agent", False, problem, remedy) if separator else Check("agent", False, str(error))
    where = {"local": "runs in this process", "standing": "is registered", "ssh": "starts through SSH"}
    counts = f"slots: {load.slots}, stages running: {load.stages}, runs: {load.runs}"
    return Check("agent", True, f"{where[federation.sites[site].agent]} ({counts})")
