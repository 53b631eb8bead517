"""The lines that a run writes to standard error."""

from collections.abc import Iterator, Mapping
from typing import Any

from pigout.agent.messages import Done, Progress, StageDone
from pigout.coordinator.machine import Advanced, Answered
from pigout.coordinator.record import Step
from pigout.report.terminal import one_line
from pigout.transfer.messages import Sent
from pigout.units import counted, format_size


def step_line(step: Step, event: Advanced | Answered) -> str | None:
    match event.progress if isinstance(event, Advanced) else event.outcome:
        case Progress() as news:
            text = " ".join(filter(None, [news.job, news_text(news)]))
        case StageDone() as done:
            text = stage_text(done)
        case Sent(size):
            text = f"sent {format_size(size)}"
        case Done() if step.command:
            text = step.command
        case _:
            return None
    return timed(event.at, step.id, f"{place(step)}: {one_line(text)}")


def timed(at: float, work: str, text: str) -> str:
    return f"{at:6.1f}s  {work:<3} {text}"


def place(step: Step) -> str:
    return f"{step.site} -> {step.target}" if step.target else f"at {step.site}" if step.site else "here"


def news_text(news: Progress) -> str:
    return f"map {news.mapped:.0%}, reduce {news.reduced:.0%}"


def stage_text(done: StageDone) -> str:
    tasks = counted(done.map_tasks, "map") + (f", {counted(done.reduce_tasks, 'reducer')}" if done.reduce_tasks else "")
    where = " on YARN" if done.engine == "hadoop" else ""
    wrote = format_size(sum(each.bytes for each in done.written.values()))
    return f"read {format_size(done.input_bytes)}, wrote {wrote} ({tasks}{where})"


def closing_lines(report: Mapping[str, Any], federated: bool) -> Iterator[str]:
    for warning in report["warnings"]:
        first = f", first at {one_line(warning['first'])}" if warning["first"] else ""
        yield f"warning: {one_line(warning['message'])} ({counted(warning['count'], 'time')}{first})"
    for output in report["outputs"]:
        yield f"Stored {counted(output['rows'], 'row')} in {one_line(output['uri' if federated else 'path'])}"
    if federated and report["state"] == "succeeded":
        crossed, copied = format_size(report["wan_bytes"]), format_size(report["copy_bytes"])
        yield f"{crossed} crossed between sites; copying the inputs would have moved {copied}"
    if report["stages"] and report["state"] == "succeeded":
        yield f"Run {report['run']} took {report['seconds']:.1f} s"
