"""Removes what a run kept at its sites."""

from pigout.agent.messages import CleanUp, Failed
from pigout.cancellation import Cancellation
from pigout.coordinator.agents import Agents
from pigout.parallel import run_all
from pigout.stages.run_plan import RunPlan


def clean_up(plan: RunPlan, agents: Agents) -> list[str]:
    """Gives a warning for each site where it could not."""

    def at(site: str, _: Cancellation) -> str | None:
        reply = agents.send(site, CleanUp(plan.run, plan.scratch[site]))
        return f"scratch files may be left at site `{site}`: {reply.message}" if isinstance(reply, Failed) else None

    return list(filter(None, run_all(at, list(plan.scratch), len(plan.scratch) or 1, Cancellation())))
