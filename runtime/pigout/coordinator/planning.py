"""The way from a script's text to the phases of its run."""

import secrets
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from msgspec import structs

from pigout.coordinator.agents import Agents
from pigout.coordinator.command_plans import CommandPlan, matching
from pigout.coordinator.environment import SiteEnvironment
from pigout.coordinator.foresight import ForeseenBatch
from pigout.coordinator.survey import Survey, Surveyor
from pigout.federation.location import HERE
from pigout.federation.sites import Federation
from pigout.latin import parse, syntax
from pigout.latin.parameters import Parameters
from pigout.plan.nodes import Node, Store
from pigout.plan.settings import script_properties
from pigout.rules.driver import Plan, rewrites
from pigout.script.changes import Changes, changes_of
from pigout.script.commands import AnyCommand, Copy, Remove, Require, Show
from pigout.script.safeguards import Safeguards
from pigout.script.sequence import Batch, Explaining, Step, steps_of
from pigout.source import Source, SourceError
from pigout.stages.build import build_run_plan
from pigout.stages.run_plan import Explanation, FileWork, RunPlan
from pigout_streaming.model.formats import overwrites
from pigout_streaming.model.stage import UserFiles


@dataclass(frozen=True)
class Submission:
    script: Source
    parameters: Parameters
    overwrite: bool = False
    rules_off: Collection[str] = ()
    settings: tuple[syntax.Set, ...] = ()
    """From the command line. They stand before the script's first line."""


@dataclass(frozen=True)
class Foreseen:
    """A step as it looks before the run. Only for a batch that follows no other step is that exact."""

    step: Step
    phase: RunPlan
    history: tuple[tuple[str, Plan], ...] = ()
    """The logical plan as written, and after each rule that changed it."""
    inputs: Sequence[tuple[str, UserFiles]] = ()


def plan_run(submission: Submission, federation: Federation, agents: Agents, needs_files: bool = True) -> "Planner":
    """Checks the whole script, and changes nothing."""
    list(rewrites((), submission.rules_off))  # A misspelt rule is an error even if there is nothing to plan.
    sites = SiteEnvironment(federation, agents, {})
    properties = script_properties(submission.settings)
    tree = parse(submission.script, submission.parameters, properties, lambda uri: sites.read(sites.locate(uri)))
    steps = steps_of((*submission.settings, *tree), federation)
    return Planner(steps, Changes(), submission, federation, agents, needs_files)


class Planner:
    """Without `needs_files`, it makes the best of missing inputs and of outputs that are in the way."""

    def __init__(
        self,
        steps: Sequence[Step],
        changes: Changes,
        submission: Submission,
        federation: Federation,
        agents: Agents,
        needs_files: bool,
    ) -> None:
        self._submission, self._federation, self._agents = submission, federation, agents
        self._needs_files, self._guards = needs_files, Safeguards(federation, submission.parameters)
        run = f"{time.strftime('%Y%m%d-%H%M%S', time.gmtime())}-{secrets.token_hex(3)}"
        self._nothing = earlier = RunPlan(run, (), (), {}, 0)
        self.foreseen: list[Foreseen] = []
        # Every batch is bound before any file is missed, so that the script's own errors come first.
        for step, before in list(self._bound(steps, changes)):
            if isinstance(step, ForeseenBatch):
                inputs = [each for foreseen in self.foreseen for each in foreseen.inputs]
                self.foreseen.append(self._batch(step, earlier, inputs))
            elif isinstance(step, Explaining):
                self.foreseen.append(self._explaining(step, before))
            else:
                self.foreseen.append(self._command(step, before, earlier))
            earlier = earlier.then(self.foreseen[-1].phase)

    @property
    def run_plan(self) -> RunPlan:
        """The first phase."""
        if not self.foreseen:
            return self._nothing
        if isinstance(self.foreseen[0].step, Batch):
            return structs.replace(self.foreseen[0].phase, to_come=len(self.foreseen) - 1)
        return self.phase_after(structs.replace(self._nothing, to_come=len(self.foreseen)))

    def phase_after(self, earlier: RunPlan) -> RunPlan:
        """Looks at the files as `earlier` has left them. Raises SourceError."""
        foreseen = self.foreseen[-earlier.to_come]
        if isinstance(step := foreseen.step, Batch):
            inputs = [each for before in self.foreseen[: -earlier.to_come] for each in before.inputs]
            phase = self._batch(ForeseenBatch(step, Changes(), self._federation, self._agents), earlier, inputs).phase
        elif isinstance(step, Explaining):
            phase = foreseen.phase
        else:
            phase = CommandPlan(step, earlier, self._guards, self._agents).phase
        return structs.replace(phase, to_come=earlier.to_come - 1)

    def _bound(
        self, steps: Sequence[Step], changes: Changes
    ) -> Iterator[tuple[ForeseenBatch | AnyCommand | Explaining, Changes]]:
        """Each step that does something, with what is done before it."""
        for step in steps:
            if isinstance(step, Batch):
                bound = ForeseenBatch(step, changes, self._federation, self._agents)
                if step.acts:
                    yield bound, changes
                changes = changes.then(bound.changes_made())
            else:
                yield step, changes
                changes = changes.then(() if isinstance(step, Explaining) else changes_of(step))

    def _batch(self, bound: ForeseenBatch, earlier: RunPlan, inputs: Sequence[tuple[str, UserFiles]]) -> Foreseen:
        script, federation, overwrite = bound.script, self._federation, self._submission.overwrite
        history = (("as written", script.outputs), *rewrites(script.outputs, self._submission.rules_off))
        plan = history[-1][1]
        try:
            bound.environment.check_inputs(script)
            surveyor = Surveyor(self._agents, self._guards, federation.default_site, overwrite, bound.changes, inputs)
            found = surveyor.survey(plan)
            for node in plan:
                if isinstance(store := node.op, Store) and (overwrite or overwrites(store.format)):
                    self._guards.check_loss(store.location, store.span)
        except SourceError:
            if self._needs_files:
                raise
            found = Survey.unseen(plan)
        rewritten = iter(plan)
        actions = tuple(next(rewritten) if isinstance(each, Node) else each for each in script.actions)
        script = replace(script, actions=actions)
        phase = build_run_plan(earlier, script, federation, found.profiles, found.nearest_folders, overwrite)
        if not bound.is_whole:
            phase = structs.replace(phase, warnings=("More is planned here once the files that it loads are made.",))
        return Foreseen(bound.batch, phase, history, found.inputs)

    def _explaining(self, step: Explaining, changes: Changes) -> Foreseen:
        submission = replace(self._submission, overwrite=True)
        file = step.statement.file.value if step.statement.file else None
        parts = Planner(step.steps, changes, submission, self._federation, self._agents, needs_files=False).foreseen
        explanation = Explanation(tuple(each.phase for each in parts), step.statement.as_dot, file)
        return Foreseen(step, structs.replace(self._nothing, prints=(explanation,)))

    def _command(self, command: AnyCommand, changes: Changes, earlier: RunPlan) -> Foreseen:
        if isinstance(command, Remove) or (isinstance(command, Copy) and command.moves):
            for path in command.paths:
                self._guards.check_loss(path.location, path.span)
        if isinstance(command, Copy | Show | Require) or (isinstance(command, Remove) and not command.if_there):
            for path in command.paths if self._needs_files else ():
                if (fate := changes.fate(path.location)) is None:
                    matching(self._agents, path)
                elif fate.state == "gone":
                    raise SourceError(f"`{path.location.path}` is gone by now, after {fate.span}", path.span)
        outline = FileWork(f"f{len(earlier.commands) + 1}", HERE, command.text, ())
        return Foreseen(command, structs.replace(self._nothing, work=(outline,)))
