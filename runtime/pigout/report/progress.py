"""The lines that a run writes to standard error."""

from collections.abc import Iterator, Mapping
from typing import Any

from pigout.agent.messages import Progress, StageDone
from pigout.coordinator.machine import Advanced, Answered, Event, RunMachine
from pigout.stages.run_plan import Transfer
from pigout.transfer.messages import Sent
from pigout.units import counted, format_size


def event_line(machine: RunMachine, event: Event) -> str | None:
    if not isinstance(event, Advanced | Answered):
        return None
    work, head = machine.work[event.work], f"{event.at:6.1f}s  {event.work:<4}"
    match event.progress if isinstance(event, Advanced) else event.outcome:
        case Progress(mapped, reduced, job):
            return f"{head}at {work.site}: {job} map {mapped:.0%}, reduce {reduced:.0%}"
        case StageDone() as done:
            tasks = counted(done.map_tasks, "map") + (
                f", {counted(done.reduce_tasks, 'reducer')}" if done.reduce_tasks else ""
            )
            wrote = format_size(sum(each.bytes for each in done.written.values()))
            return f"{head}at {work.site}: read {format_size(done.input_bytes)}, wrote {wrote} ({tasks})"
        case Sent(size) if isinstance(work, Transfer):
            return f"{head}{work.site} -> {work.target}: sent {format_size(size)}"
    return None


def closing_lines(report: Mapping[str, Any], federated: bool) -> Iterator[str]:
    for warning in report["warnings"]:
        yield f"warning: {warning['message']} ({counted(warning['count'], 'time')})"
    for output in report["outputs"]:
        yield f"Stored {counted(output['rows'], 'row')} in {output['uri' if federated else 'path']}"
    if federated and report["state"] == "succeeded":
        crossed, copied = format_size(report["wan_bytes"]), format_size(report["copy_bytes"])
        yield f"{crossed} crossed between sites; copying the inputs would have moved {copied}"
    if report["stages"] and report["state"] == "succeeded":
        yield f"Run {report['run']} took {report['seconds']:.1f} s"
