"""Builds the run plan of a batch's logical plan."""

import posixpath
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from pigout.federation.location import Location
from pigout.federation.sites import Federation
from pigout.placement.assignment import assign_sites
from pigout.placement.estimates import InputProfile, estimate
from pigout.plan.nodes import Load, Node, Script, Store, walk
from pigout.plan.settings import TIME_ZONE
from pigout.stages.breakers import Breakers
from pigout.stages.flows import Flow
from pigout.stages.lowering import Lowering
from pigout.stages.run_plan import Commit, Output, Printout, RunPlan, StageWork, Work
from pigout_streaming.model.expressions import Cast, Dumped, columns
from pigout_streaming.model.formats import PigStorage, overwrites, takes_text
from pigout_streaming.model.operators import Project
from pigout_streaming.model.stage import UserOutput
from pigout_streaming.model.types import Scalar


def build_run_plan(
    earlier: RunPlan,
    script: Script,
    federation: Federation,
    profiles: Mapping[Node, InputProfile],
    nearest_folders: Mapping[Location, str],
    overwrite: bool,
) -> RunPlan:
    """The phase that follows `earlier`. `nearest_folders` has the closest existing folder above each output.

    An output is staged there, so that it is one rename from its place and a failed run has made no folder.
    """
    plan = script.outputs
    sizes = estimate(plan, profiles)
    sites = assign_sites(plan, sizes, federation)
    run = earlier.run
    # A later batch keeps its datasets in a folder of its own, within the run's.
    breakers = Breakers(f"{run}/after-{len(earlier.work)}" if earlier.work else run, federation)
    flows = Lowering(plan, sites, sizes, profiles, breakers, script.default_parallel).flows
    outputs: dict[str, list[Output]] = {}
    prints: list[Printout | str] = []
    for number, action in enumerate(
        script.actions, len(earlier.prints) + sum(len(each.outputs) for each in earlier.commits) + 1
    ):
        if isinstance(action, str):
            prints.append(action)
        elif isinstance(store := action.op, Store):
            staging = posixpath.join(nearest_folders[store.location], f".pigout-{run}-output{number}")
            as_text = store.schema.fields is not None and takes_text(store.format)
            rows = [_as_text(flow) for flow in flows[action]] if as_text else flows[action]
            _write(breakers, rows, staging, UserOutput(store.format, store.schema))
            outputs.setdefault(sites[action], []).append(Output(staging, store.location.path, overwrites(store.format)))
        else:
            folder = breakers.scratch(sites[action], f"dump{number}")
            _write(breakers, [_dumped(flow) for flow in flows[action]], folder, UserOutput(PigStorage()))
            prints.append(Printout(sites[action], folder))
    stages = [stage.finish(script.shipment) for stage in breakers.stages]
    if time_zone := script.properties.get(TIME_ZONE):
        stages = [replace(each, stage=replace(each.stage, time_zone=time_zone)) for each in stages]
    everything = tuple(stage.id for stage in stages)
    commits = [
        Commit(f"c{number}", site, tuple(each), overwrite, everything)
        for number, (site, each) in enumerate(outputs.items(), len(earlier.commits) + 1)
    ]
    scratch = {
        site: (federation.scratch(site, run), *(output.staging for output in outputs.get(site, ())))
        for site in dict.fromkeys(stage.site for stage in stages)
    }
    work = _renumbered([*stages, *breakers.transfers, *commits], earlier)
    return RunPlan(run, work, tuple(prints), scratch, _copy_bytes(plan, sites, profiles), script.properties)


def _renumbered(work: Sequence[Work], earlier: RunPlan) -> tuple[Work, ...]:
    """The numbers of stages and transfers go on from those of the earlier phases."""
    taken = {"s": len(earlier.stages), "t": len(earlier.transfers)}
    names = {each.id: f"{each.id[0]}{int(each.id[1:]) + taken.get(each.id[0], 0)}" for each in work}

    def renamed(each: Work) -> Work:
        after = tuple(names[name] for name in each.after)
        if isinstance(each, StageWork):
            return replace(each, stage=replace(each.stage, id=names[each.id]), after=after)
        return replace(each, id=names[each.id], after=after)

    return tuple(map(renamed, work))


def _as_text(flow: Flow) -> Flow:
    if all(type_ == Scalar.BYTEARRAY for type_ in flow.types):
        return flow
    values = (each if each.type == Scalar.BYTEARRAY else Cast(each, Scalar.BYTEARRAY) for each in columns(flow.types))
    return flow.then(Project(tuple(values)), flow.label, flow.expected_bytes)


def _dumped(flow: Flow) -> Flow:
    return flow.then(Project(tuple(map(Dumped, columns(flow.types)))), flow.label, flow.expected_bytes)


def _write(breakers: Breakers, flows: Sequence[Flow], folder: str, encoding: UserOutput) -> None:
    for index, (stage, its_flows) in enumerate(breakers.by_stage(flows).items()):
        stage.write(its_flows, folder, encoding, f"-{stage.id}" if index else "")


def _copy_bytes(plan: Sequence[Node], sites: Mapping[Node, str], profiles: Mapping[Node, InputProfile]) -> int:
    copies = {
        (node.op.site, node.op.paths, sites[output]): profiles[node].bytes
        for output in plan
        for node in walk([output])
        if isinstance(node.op, Load) and node.op.site != sites[output]
    }
    return sum(copies.values())
