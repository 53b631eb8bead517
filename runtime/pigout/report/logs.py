"""What `logs` shows."""

from collections.abc import Iterator

from pigout.agent.messages import Done, Failed, StageDone
from pigout.coordinator.machine import Advanced, Answered, Began, Interrupted
from pigout.coordinator.record import Entry, Outlined, Started
from pigout.coordinator.recorded_run import RecordedRun, StepState
from pigout.report.progress import place, step_line, timed
from pigout.report.status import ending_lines, heading_lines
from pigout.report.terminal import one_line, table


def log_lines(run: RecordedRun) -> Iterator[str]:
    yield from heading_lines(run)
    yield ""
    yield from filter(None, (_entry_line(run, entry) for entry in run.entries))
    # Failures come last, where the eye lands.
    for each in sorted(run.steps.values(), key=lambda each: each.state == "failed"):
        if body := list(_details(each)):
            job = f", {one_line(each.job)}" if each.job else ""
            yield ""
            yield f"{each.step.kind.capitalize()} {each.step.id} {place(each.step)}{job}: {each.state}"
            yield from (f"  {line}".rstrip() for line in body)
    yield from ending_lines(run)


def _entry_line(run: RecordedRun, entry: Entry) -> str | None:
    match entry:
        case Began(at):
            return timed(at, "", "planned")
        case Outlined(at, phase):
            return timed(at, "", f"planned phase {phase} of {run.header.phases}")
        case Interrupted(at):
            return timed(at, "", "told to cancel")
        case Started(at, work) | Advanced(at, work) | Answered(at, work) if work in run.steps:
            each = run.steps[work]
            match entry:
                case Started():
                    return timed(at, work, f"{place(each.step)}: started")
                case Answered(outcome=Failed()):
                    return timed(at, work, f"{place(each.step)}: {each.state}")
                case Answered(outcome=Done()) if each.step.outputs:
                    return timed(at, work, f"{place(each.step)}: stored {one_line(', '.join(each.step.outputs))}")
                case _:
                    return step_line(each.step, entry)
    return None


def _details(each: StepState) -> Iterator[str]:
    match each.outcome:
        case StageDone() as done:
            yield from _section("Counters", list(table([(name, f"{n:,}") for name, n in done.counters.items()])))
            warnings = [(text, f"{n:,}", done.places.get(text, "")) for text, n in done.warnings.items()]
            yield from _section("Warnings", list(table(warnings)))
            yield from _section("Log", _lines(done.log))
        case Failed() as failure:
            yield from _section("Cause", _lines(failure.message) if each.state == "failed" else [])
            yield from _section("Log", _lines(failure.log))


def _lines(text: str) -> list[str]:
    return text.replace("\r\n", "\n").strip("\n").split("\n") if text.strip() else []


def _section(title: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield f"{title}:"
        yield from (f"  {line}" for line in lines)
