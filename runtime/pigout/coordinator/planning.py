"""The way from a script's text to a run plan."""

import secrets
import time
from collections.abc import Collection
from dataclasses import dataclass, replace

from pigout.coordinator.agents import Agents
from pigout.coordinator.environment import SiteEnvironment
from pigout.coordinator.survey import survey
from pigout.federation.sites import Federation
from pigout.latin import parse
from pigout.latin.parameters import Parameters
from pigout.plan.nodes import Node
from pigout.plan.settings import job_properties
from pigout.rules.driver import Plan, rewrites
from pigout.source import Source
from pigout.stages.build import build_run_plan
from pigout.stages.run_plan import RunPlan


@dataclass(frozen=True)
class Submission:
    script: Source
    parameters: Parameters
    overwrite: bool = False
    rules_off: Collection[str] = ()


@dataclass(frozen=True)
class Planned:
    run_plan: RunPlan
    history: tuple[tuple[str, Plan], ...]
    """The logical plan as written, and after each rule that changed it."""


def plan_run(submission: Submission, federation: Federation, agents: Agents) -> Planned:
    tree = parse(submission.script, submission.parameters)
    environment = SiteEnvironment(federation, agents, job_properties(tree))
    script = environment.bind(tree)
    environment.check_inputs(script)
    history = (("as written", script.outputs), *rewrites(script.outputs, submission.rules_off))
    plan = history[-1][1]
    found = survey(plan, agents, federation.default_site, submission.overwrite)
    rewritten = iter(plan)
    script = replace(
        script, actions=tuple(next(rewritten) if isinstance(each, Node) else each for each in script.actions)
    )
    run = f"{time.strftime('%Y%m%d-%H%M%S', time.gmtime())}-{secrets.token_hex(3)}"
    return Planned(
        build_run_plan(run, script, federation, found.profiles, found.nearest_folders, submission.overwrite), history
    )
