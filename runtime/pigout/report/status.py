"""What `status` shows. The keys of its JSON are public: add to them, and rename none."""

import time
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from pigout.agent.messages import Failed, StageDone
from pigout.coordinator.history import Unreadable
from pigout.coordinator.recorded_run import RecordedRun, StepState
from pigout.report.progress import news_text, place, stage_text
from pigout.report.terminal import one_line, table
from pigout.transfer.messages import Sent
from pigout.units import counted, format_size

_STATEMENTS_SHOWN = 48


def listing_lines(runs: Mapping[str, RecordedRun | Unreadable]) -> Iterator[str]:
    rows = [("RUN", "STATE", "STARTED", "TIME", "DONE", "SCRIPT")]
    for name, run in runs.items():
        if isinstance(run, Unreadable):
            rows.append((name, run.state, "", "", "", ""))
        else:
            done = sum(each.state == "succeeded" for each in run.steps.values())
            rows.append(
                (name, run.state, _start(run), _duration(run.seconds), f"{done}/{len(run.steps)}", _script(run))
            )
    return table(rows)


def listing_json(runs: Mapping[str, RecordedRun | Unreadable]) -> list[dict[str, Any]]:
    return [
        {"run": name, "state": run.state, "error": str(run)} if isinstance(run, Unreadable) else _summary_json(run)
        for name, run in runs.items()
    ]


def heading_lines(run: RecordedRun) -> Iterator[str]:
    header = run.header
    return table(
        [
            ("Run", header.run),
            ("State", f"{run.state}, {_duration(run.seconds)}"),
            ("Started", f"{_start(run)} on {header.host}, process {header.pid}"),
            ("Script", _script(run)),
            ("Folder", header.working_folder),
            *([("Federation", header.federation)] if header.federation else []),
        ]
    )


def status_lines(run: RecordedRun) -> Iterator[str]:
    yield from heading_lines(run)
    if run.steps:
        yield ""
        rows = [
            (name, place(each.step), each.state, _time_taken(each, run), each.job or "", _detail(each))
            for name, each in sorted(run.steps.items(), key=lambda item: (item[1].start is None, item[1].start or 0))
        ]
        titled = [("STEP", "WHERE", "STATE", "TIME", "YARN JOB", "DETAIL"), *rows]
        has_jobs = any(each.job for each in run.steps.values())
        yield from table(titled if has_jobs else [(*row[:4], row[5]) for row in titled])
    yield from ending_lines(run)


def ending_lines(run: RecordedRun) -> Iterator[str]:
    lines = [f"Error: {run.error}"] if run.error else []
    if run.uncleaned:
        sites = ", ".join(f"`{one_line(site)}`" for site in run.uncleaned)
        lines.append(f"Scratch files or jobs may be left at {sites}; `pigout-runtime clean` removes them")
    if run.lost_lines and not run.live:
        lines.append(f"{counted(run.lost_lines, 'line')} of the journal could not be read")
    if lines:
        yield ""
        yield from lines


def status_json(run: RecordedRun) -> dict[str, Any]:
    steps = run.steps.values()
    return _summary_json(run) | {
        "stages": [_stage_json(each) for each in steps if each.step.kind == "stage"],
        "transfers": [_transfer_json(each) for each in steps if each.step.kind == "transfer"],
        "commands": [
            {"id": each.step.id, "site": each.step.site or None, "command": each.step.command, **_timing_json(each)}
            for each in steps
            if each.step.kind == "command"
        ],
    }


def _summary_json(run: RecordedRun) -> dict[str, Any]:
    header = run.header
    return {
        "run": header.run,
        "state": run.state,
        "error": run.error,
        "started": datetime.fromtimestamp(header.started, UTC).isoformat(timespec="milliseconds"),
        "seconds": run.seconds,
        "script": header.script,
        "federation": header.federation,
        "host": header.host,
        "pid": header.pid,
        "uncleaned": run.uncleaned,
    }


def _stage_json(each: StepState) -> dict[str, Any]:
    done = each.outcome if isinstance(each.outcome, StageDone) else None
    mapped, reduced = (1.0, 1.0) if done else (each.news.mapped, each.news.reduced) if each.news else (None, None)
    return {
        "id": each.step.id,
        "site": each.step.site,
        **_timing_json(each),
        "engine": done.engine if done else "hadoop" if each.job else None,
        "job": each.job,
        "mapped": mapped,
        "reduced": reduced,
        "input_bytes": done.input_bytes if done else 0,
        "output_bytes": sum(written.bytes for written in done.written.values()) if done else 0,
    }


def _transfer_json(each: StepState) -> dict[str, Any]:
    outcome = each.outcome
    size = outcome.bytes if isinstance(outcome, Sent) else outcome.bytes_sent if isinstance(outcome, Failed) else 0
    return {"id": each.step.id, "from": each.step.site, "to": each.step.target, **_timing_json(each), "bytes": size}


def _timing_json(each: StepState) -> dict[str, Any]:
    return {"state": each.state, "start": each.start, "end": each.end}


def _detail(each: StepState) -> str:
    match each.outcome:
        case StageDone() as done:
            return stage_text(done)
        case Sent(size):
            return f"sent {format_size(size)}"
    if each.step.command:
        return each.step.command
    if each.step.outputs:
        return f"store {', '.join(each.step.outputs)}"
    return news_text(each.news) if each.news else ""


def _time_taken(each: StepState, run: RecordedRun) -> str:
    end = run.seconds if each.state == "running" else each.end
    return "" if each.start is None or end is None else _duration(max(0, end - each.start))


def _duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, seconds = divmod(seconds, 60)
    return (
        f"{minutes:.0f} min {seconds // 1:.0f} s" if minutes < 60 else f"{minutes // 60:.0f} h {minutes % 60:.0f} min"
    )


def _start(run: RecordedRun) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(run.header.started))


def _script(run: RecordedRun) -> str:
    if run.header.script != "-e":
        return run.header.script
    statements = " ".join(run.header.text.split())
    return f"-e {statements[:_STATEMENTS_SHOWN]}{'...' * (len(statements) > _STATEMENTS_SHOWN)}"
