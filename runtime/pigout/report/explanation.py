"""A run plan for people: what runs where, and what is expected to cross."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any

import msgspec

from pigout.federation.location import Location
from pigout.report.operators import operator_name, shuffle_name
from pigout.stages.run_plan import Label, Printout, RunPlan, StageWork, Transfer
from pigout.units import format_size
from pigout_streaming.model.stage import Dataset, Input, Program

_COLUMNS_SHOWN = 8


def as_text(phases: Sequence[RunPlan]) -> str:
    plan = _whole(phases)
    names = _folder_names(plan)
    blocks = []
    for number, phase in enumerate(phases, 1):
        if len(phases) > 1 or phase.commands:
            guessed = " (planned again when its turn comes)" if number > 1 else ""
            what = phase.commands[0].command if phase.commands else f"a batch{guessed}"
            blocks.append(f"Phase {number}: {what}")
        blocks += ["\n".join(_lines(work, names)) for work in _in_order(phase)]
        blocks += phase.warnings
    crossing = format_size(sum(transfer.expected_bytes for transfer in plan.transfers))
    total = (
        f"About {crossing} is expected to cross between sites, before compression; "
        f"copying the inputs would move {format_size(plan.copy_bytes)}."
    )
    return "\n\n".join([*blocks, total if plan.transfers else "Nothing crosses between sites."])


def as_json(phases: Sequence[RunPlan]) -> dict[str, Any]:
    """Every key but `spec`, the task program's own description of a stage, is public."""
    plan = _whole(phases)
    numbers = {work.id: number for number, phase in enumerate(phases, 1) for work in phase.work}
    names = _folder_names(plan)
    stages = [
        {
            "id": work.id,
            "phase": numbers[work.id],
            "site": work.site,
            "after": work.after,
            "expected_input_bytes": work.expected_input_bytes,
            "steps": [line.strip() for line in _stage_lines(work, names)],
            "spec": msgspec.to_builtins(work.stage),
        }
        for work in plan.stages
    ]
    transfers = [
        {
            "id": work.id,
            "phase": numbers[work.id],
            "from": work.site,
            "to": work.target,
            "after": work.after,
            "columns": work.label.columns,
            "expected_bytes": work.expected_bytes,
        }
        for work in plan.transfers
    ]
    expected = sum(work.expected_bytes for work in plan.transfers)
    commands = [{"phase": numbers[work.id], "command": work.command} for work in plan.commands]
    return {
        "stages": stages,
        "transfers": transfers,
        "commands": commands,
        "expected_wan_bytes": expected,
        "copy_bytes": plan.copy_bytes,
    }


def as_dot(phases: Sequence[RunPlan]) -> str:
    plan = _whole(phases)
    names = _folder_names(plan)
    transfers = {transfer.id: transfer for transfer in plan.transfers}
    lines = ["digraph plan {", "  node [shape=box, fontname=monospace];"]
    for number, site in enumerate(dict.fromkeys(work.site for work in plan.stages)):
        lines += [f"  subgraph cluster_{number} {{", f"    label={_quoted([site])};"]
        stages = (work for work in plan.stages if work.site == site)
        lines += [f"    {work.id} [label={_quoted([work.id, *_stage_lines(work, names)])}];" for work in stages]
        lines.append("  }")
    for work in plan.stages:
        for before in work.after:
            if transfer := transfers.get(before):
                label = _quoted([f"{before}: about {format_size(transfer.expected_bytes)}"])
                lines.append(f"  {transfer.after[0]} -> {work.id} [label={label}, style=bold];")
            else:
                lines.append(f"  {before} -> {work.id};")
    lines += [f"  {work.id} [label={_quoted([work.command])}, shape=plaintext];" for work in plan.commands]
    ordered = [[work.id for work in (*_in_order(phase), *phase.commands)] for phase in phases]
    lines += [f"  {ours[-1]} -> {next_[0]} [style=dashed];" for ours, next_ in pairwise(filter(None, ordered))]
    return "\n".join([*lines, "}"])


def _whole(phases: Sequence[RunPlan]) -> RunPlan:
    return reduce(RunPlan.then, phases, RunPlan("", (), (), {}, 0))


def _quoted(lines: Sequence[str]) -> str:
    return '"' + "".join(line.replace("\\", "\\\\").replace('"', '\\"') + "\\l" for line in lines) + '"'


def _in_order(plan: RunPlan) -> list[StageWork | Transfer]:
    by_id: dict[str, StageWork | Transfer] = {work.id: work for work in plan.stages}
    by_id |= {work.id: work for work in plan.transfers}
    return [
        by_id[name] for name in TopologicalSorter({name: work.after for name, work in by_id.items()}).static_order()
    ]


def _folder_names(plan: RunPlan) -> dict[tuple[str, str], str]:
    """How to speak of writing to each folder that is not just kept for a later stage at its site."""
    names: dict[tuple[str, str], str] = {}
    for transfer in plan.transfers:
        key = (transfer.site, transfer.folder)
        names[key] = f"{names[key]}, {transfer.id}" if key in names else f"hand to {transfer.id}"
    for commit in plan.commits:
        names |= {
            (commit.site, each.staging): f"store in {Location(commit.site, each.path)}" for each in commit.outputs
        }
    return names | {(each.site, each.folder): "dump" for each in plan.prints if isinstance(each, Printout)}


def _lines(work: StageWork | Transfer, names: Mapping[tuple[str, str], str]) -> list[str]:
    after = f", after {', '.join(work.after)}" if work.after else ""
    if isinstance(work, StageWork):
        return [f"Stage {work.id} at {work.site}{after}", *_stage_lines(work, names)]
    rate = f"{format_size(work.link.bandwidth)}/s"
    return [
        f"Transfer {work.id} from {work.site} to {work.target}{after}",
        f"  about {format_size(work.expected_bytes)} of {work.label.alias} ({_columns(work.label)}), at {rate}",
    ]


def _stage_lines(work: StageWork, names: Mapping[tuple[str, str], str]) -> Iterator[str]:
    for side in work.stage.side_inputs:
        yield f"  copy to every map task: {_input(side, work.labels)}"
    for mapper in work.stage.mappers:
        yield f"  map {_input(mapper.input, work.labels)}"
        yield from _program_lines(work, mapper.program, names)
    if work.stage.reducer:
        yield "  reduce"
        yield from _program_lines(work, work.stage.reducer, names)


def _input(read: Input, labels: Mapping[str, Label]) -> str:
    label = labels[read.name]
    what = label.alias if isinstance(read.source, Dataset) else ", ".join(read.source.paths)
    return f"{what} ({_columns(label)})"


def _program_lines(work: StageWork, program: Program, names: Mapping[tuple[str, str], str]) -> Iterator[str]:
    endings = [(each.step, names.get((work.site, each.folder), "keep for a later stage")) for each in program.writes]
    endings += [(each.step, shuffle_name(work.stage.channels[each.channel].partitioning)) for each in program.sends]
    made = {step.name for step in program.steps}
    yield from (f"    {text}" for name, text in endings if name not in made)
    for step in program.steps:
        label = work.labels[step.name]
        yield f"    {operator_name(step.operator)}: {label.alias}, line {label.line}"
        yield from (f"    {text}" for name, text in endings if name == step.name)


def _columns(label: Label) -> str:
    more = len(label.columns) - _COLUMNS_SHOWN
    return ", ".join(label.columns[:_COLUMNS_SHOWN]) + (f" and {more} more" if more > 0 else "")
