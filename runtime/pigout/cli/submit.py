"""`submit`: plans a script, drives its run, and cleans up however that ends."""

import codecs
import json
import os
import sys
import time
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from pigout.cli.signals import interrupt, on_signal
from pigout.coordinator.agents import Agents
from pigout.coordinator.cleanup import Cleaner
from pigout.coordinator.driver import Driver
from pigout.coordinator.journal import Journal
from pigout.coordinator.machine import Advanced, Answered, Event
from pigout.coordinator.planning import Submission, plan_run
from pigout.coordinator.record import Ending
from pigout.errors import RunError, UsageError
from pigout.federation.file import load_federation
from pigout.report.progress import closing_lines, step_line
from pigout.report.run_report import run_report
from pigout.report.terminal import printable, say


def run_script(submission: Submission, conf: Path | None, report_file: Path | None, started: float) -> None:
    """`started` is the `time.monotonic()` at which the command began."""
    wall_clock = time.time() - (time.monotonic() - started)
    if report_file and (report_file.is_dir() or not os.access(report_file.parent, os.W_OK)):
        raise UsageError(f"cannot write the report to {report_file}; name a file in a folder that exists")
    federation = load_federation(conf)
    with on_signal(interrupt), closing(Agents(federation)) as agents:
        plan = plan_run(submission, federation, agents).run_plan
        with closing(Journal(plan, submission.script, federation, wall_clock)) as journal:
            driver = Driver(plan, federation, agents, journal, started)
            try:
                _drive(driver, journal)
            finally:
                report = _finish(driver, journal, agents)
    for line in closing_lines(report, federated=federation.file is not None):
        say(line)
    if not plan.work and not plan.prints:
        say("warning: the script has no STORE or DUMP, so nothing ran")
    if journal.trouble:
        say(f"warning: {journal.trouble}")
    errors = [_write_report(report_file, report)] if report_file else []
    if report["state"] == "failed" and not journal.trouble:
        say(f"For the events and the logs: pigout-runtime logs {plan.run}")
    if message := "\n".join(f"error: {error}" for error in [*errors, driver.machine.error] if error):
        raise RunError(message)


def _drive(driver: Driver, journal: Journal) -> None:
    def observe(event: Event) -> None:
        journal.note_starts(driver.machine)
        if isinstance(event, Advanced | Answered) and (line := step_line(journal.steps[event.work], event)):
            say(line)

    with journal.on_cancel(driver.interrupt):
        driver.run(observe)
    if driver.machine.state == "succeeded":
        _print(driver.printed())


def _print(chunks: Iterable[bytes]) -> None:
    """A file or a pipe gets the data's own bytes."""
    if sys.stdout.isatty():
        chunks = (printable(text).encode() for text in codecs.iterdecode(chunks, "utf-8", "backslashreplace"))
    sys.stdout.buffer.writelines(chunks)
    sys.stdout.buffer.flush()


def _finish(driver: Driver, journal: Journal, agents: Agents) -> dict[str, Any]:
    """Cleans up, completes the record and gives the report. Ctrl-C only shortens the wait for a slow site."""
    machine, plan = driver.machine, driver.machine.plan
    signals: list[bool] = []
    with on_signal(lambda: signals.append(True)):
        cleaner = Cleaner(agents, hurried=lambda: bool(signals))
        if machine.state == "succeeded":
            problems = cleaner.clean_up(plan.run, plan.scratch)
        else:
            problems = cleaner.sweep(plan.run, plan.scratch).problems
        warnings = [
            f"scratch files may be left at site `{site}`, until `pigout-runtime clean` removes them: {problem}"
            for site, problem in problems.items()
        ]
        report = run_report(machine, driver.now(), [*driver.warnings, *warnings])
        if machine.state == "running":
            report |= {"state": "failed", "error": machine.error or "its coordinator was stopped"}
        journal.end(Ending(report["state"], report["error"], report["seconds"], tuple(problems)), _as_file(report))
    return report


def _write_report(file: Path, report: dict[str, Any]) -> str | None:
    try:
        file.write_bytes(_as_file(report))
    except OSError as error:
        return f"cannot write the report to {file}: {error.strerror}; the run's own state is `{report['state']}`"
    return None


def _as_file(report: dict[str, Any]) -> bytes:
    return json.dumps(report, indent=2).encode() + b"\n"
