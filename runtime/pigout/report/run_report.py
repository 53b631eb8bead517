"""The JSON report of a run. Its keys are public: add to them, and rename none."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pigout.agent.messages import Failed, StageDone
from pigout.coordinator.machine import Attempt, RunMachine
from pigout.federation.location import Location
from pigout.stages.run_plan import StageWork, Transfer
from pigout.transfer.messages import Sent

FORMAT = 1


def run_report(machine: RunMachine, seconds: float, more_warnings: Sequence[str] = ()) -> dict[str, Any]:
    plan, attempts = machine.plan, machine.attempts
    finished = {work: done for work in machine.work if isinstance(done := _outcome(machine, work), StageDone)}
    warnings = _warnings([(machine.work[name].site, done) for name, done in finished.items()])
    warnings.update([*plan.warnings, *more_warnings])
    firsts: dict[str, str] = {}
    has_sites = len({work.site for work in plan.stages}) > 1
    for name, done in sorted(finished.items(), key=lambda each: machine.work[each[0]].site):
        for message, place in done.places.items():
            firsts.setdefault(message, str(Location(machine.work[name].site, place)) if has_sites else place)
    transfers = [_transfer(work, attempts[work.id]) for work in plan.transfers if work.id in attempts]
    outputs = []
    for commit in machine.stored:
        for output in commit.outputs:
            parts = [done.written[output.staging] for done in finished.values() if output.staging in done.written]
            rows, size = sum(part.rows for part in parts), sum(part.bytes for part in parts)
            outputs.append(
                {
                    "site": commit.site,
                    "path": output.path,
                    "uri": str(Location(commit.site, output.path)),
                    "rows": rows,
                    "bytes": size,
                }
            )
    return {
        "format": FORMAT,
        "run": plan.run,
        "state": machine.state,
        "error": machine.error,
        "seconds": seconds,
        "input_bytes": sum(done.loaded_bytes for done in finished.values()),
        "wan_bytes": sum(transfer["bytes"] for transfer in transfers),
        "copy_bytes": plan.copy_bytes,
        "stages": [_stage(work, attempts[work.id]) for work in plan.stages if work.id in attempts],
        "transfers": transfers,
        "outputs": outputs,
        "warnings": [
            {"message": message, "count": count, "first": firsts.get(message)}
            for message, count in warnings.most_common()
        ],
    }


def _warnings(stages: Sequence[tuple[str, StageDone]]) -> Counter[str]:
    """An input counts once, however many stages read it."""
    counts: Counter[str] = Counter()
    counted: Counter[tuple[str, str, str]] = Counter()
    for site, done in stages:
        counts.update(done.warnings)
        for message, inputs in done.by_input.items():
            here = Counter({(message, site, paths): count for paths, count in inputs.items()})
            counts[message] -= sum(min(count, counted[key]) for key, count in here.items())
            counted |= here
    return counts


def _outcome(machine: RunMachine, work: str) -> object:
    return machine.attempts[work].outcome if work in machine.attempts else None


def _timing(attempt: Attempt) -> dict[str, Any]:
    state = "running" if attempt.outcome is None else "failed" if isinstance(attempt.outcome, Failed) else "succeeded"
    return {"state": state, "start": attempt.start, "end": attempt.end}


def _stage(work: StageWork, attempt: Attempt) -> dict[str, Any]:
    done = attempt.outcome if isinstance(attempt.outcome, StageDone) else None
    return {
        "id": work.id,
        "site": work.site,
        "engine": done and done.engine,
        **_timing(attempt),
        "input_bytes": done.input_bytes if done else 0,
        "output_bytes": sum(each.bytes for each in done.written.values()) if done else 0,
        "map_tasks": done.map_tasks if done else 0,
        "reduce_tasks": done.reduce_tasks if done else 0,
        "job": done.job if done else attempt.news and attempt.news.job,
        "counters": done.counters if done else {},
    }


def _transfer(work: Transfer, attempt: Attempt) -> dict[str, Any]:
    outcome = attempt.outcome
    size = outcome.bytes if isinstance(outcome, Sent) else outcome.bytes_sent if isinstance(outcome, Failed) else 0
    return {"id": work.id, "from": work.site, "to": work.target, "bytes": size, **_timing(attempt)}
