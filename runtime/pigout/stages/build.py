"""Builds the run plan of a placed logical plan."""

import posixpath
from collections.abc import Mapping, Sequence

from pigout.federation.location import Location
from pigout.federation.sites import Federation
from pigout.placement.assignment import assign_sites
from pigout.placement.estimates import InputProfile, estimate
from pigout.plan.nodes import Load, Node, Script, Store, walk
from pigout.stages.breakers import Breakers
from pigout.stages.flows import Flow
from pigout.stages.lowering import Lowering
from pigout.stages.run_plan import Commit, Output, Printout, RunPlan, Work
from pigout_streaming.model.expressions import Cast, columns
from pigout_streaming.model.formats import PigStorage, takes_text
from pigout_streaming.model.operators import Project
from pigout_streaming.model.stage import UserOutput
from pigout_streaming.model.types import Scalar


def build_run_plan(
    run: str,
    script: Script,
    federation: Federation,
    profiles: Mapping[Node, InputProfile],
    nearest_folders: Mapping[Location, str],
    overwrite: bool,
) -> RunPlan:
    """`nearest_folders` has the closest existing folder above each output.

    An output is staged there, so that it is one rename from its place and a failed run has made no folder.
    """
    plan = script.outputs
    sizes = estimate(plan, profiles)
    sites = assign_sites(plan, sizes, federation)
    breakers = Breakers(run, federation)
    flows = Lowering(plan, sites, sizes, profiles, breakers, script.default_parallel).flows
    outputs: dict[str, list[Output]] = {}
    prints: list[Printout | str] = []
    for number, action in enumerate(script.actions, 1):
        if isinstance(action, str):
            prints.append(action)
        elif isinstance(store := action.op, Store):
            staging = posixpath.join(nearest_folders[store.location], f".pigout-{run}-output{number}")
            as_text = store.schema.fields is not None and takes_text(store.format)
            rows = [_as_text(flow) for flow in flows[action]] if as_text else flows[action]
            _write(breakers, rows, staging, UserOutput(store.format, store.schema))
            outputs.setdefault(sites[action], []).append(Output(staging, store.location.path))
        else:
            folder = breakers.scratch(sites[action], f"dump{number}")
            _write(breakers, [_as_text(flow) for flow in flows[action]], folder, UserOutput(PigStorage()))
            prints.append(Printout(sites[action], folder))
    stages = [stage.finish(script.shipment) for stage in breakers.stages]
    everything = tuple(stage.id for stage in stages)
    commits = [
        Commit(f"c{number}", site, tuple(each), overwrite, everything)
        for number, (site, each) in enumerate(outputs.items(), 1)
    ]
    scratch = {
        site: (breakers.scratch(site), *(output.staging for output in outputs.get(site, ())))
        for site in dict.fromkeys(stage.site for stage in stages)
    }
    work: tuple[Work, ...] = (*stages, *breakers.transfers, *commits)
    return RunPlan(run, work, tuple(prints), scratch, _copy_bytes(plan, sites, profiles), script.properties)


def _as_text(flow: Flow) -> Flow:
    if all(type_ == Scalar.BYTEARRAY for type_ in flow.types):
        return flow
    values = (each if each.type == Scalar.BYTEARRAY else Cast(each, Scalar.BYTEARRAY) for each in columns(flow.types))
    return flow.then(Project(tuple(values)), flow.label, flow.expected_bytes)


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
