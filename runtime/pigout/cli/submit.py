"""`submit`: plans a script, drives its run, and cleans up however that ends."""

import json
import os
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from pigout.cli.printing import printed, write_out
from pigout.cli.signals import interrupt, on_signal
from pigout.coordinator.agents import Agents
from pigout.coordinator.cleanup import Cleaner
from pigout.coordinator.commands import Console
from pigout.coordinator.driver import Driver
from pigout.coordinator.journal import Journal
from pigout.coordinator.machine import Advanced, Answered, Began, Event, Extended, Refused
from pigout.coordinator.planning import Planner, Submission, plan_run
from pigout.coordinator.record import Ending
from pigout.errors import PigoutError, RunError, UsageError
from pigout.federation.sites import Federation
from pigout.report.progress import closing_lines, step_line
from pigout.report.run_report import run_report
from pigout.report.terminal import say


def run_script(submission: Submission, federation: Federation, report_file: Path | None, started: float) -> None:
    """`started` is the `time.monotonic()` at which the command began."""
    wall_clock = time.time() - (time.monotonic() - started)
    if report_file and (report_file.is_dir() or not os.access(report_file.parent, os.W_OK)):
        raise UsageError(f"cannot write the report to {report_file}; name a file in a folder that exists")
    with on_signal(interrupt), closing(Agents(federation)) as agents:
        planner = plan_run(submission, federation, agents)
        plan = planner.run_plan
        with closing(Journal(plan, submission.script, federation, wall_clock)) as journal:
            driver = Driver(plan, federation, agents, journal, Console(write_out, say), started)
            try:
                _drive(driver, journal, planner, agents)
            finally:
                report = _finish(driver, journal, agents)
    for line in closing_lines(report, federated=federation.file is not None):
        say(line)
    if not planner.foreseen:
        say("warning: the script has no STORE or DUMP, so nothing ran")
    if journal.trouble:
        say(f"warning: {journal.trouble}")
    errors = [_write_report(report_file, report)] if report_file else []
    if report["state"] == "failed" and not journal.trouble:
        say(f"For the events and the logs: pigout-runtime logs {plan.run}")
    if message := "\n".join(f"error: {error}" for error in [*errors, driver.machine.error] if error):
        raise RunError(message)


def _drive(driver: Driver, journal: Journal, planner: Planner, agents: Agents) -> None:
    machine = driver.machine

    def observe(event: Event) -> None:
        journal.note_starts(machine)
        if isinstance(event, Advanced | Answered) and (line := step_line(journal.steps[event.work], event)):
            say(line)

    def between_phases() -> Event:
        try:
            write_out(printed(machine.phase, agents))
            phase = planner.phase_after(machine.plan)
        except PigoutError as error:
            return Refused(driver.now(), str(error))
        except KeyboardInterrupt:
            driver.interrupt()
            return Refused(driver.now(), "interrupted")
        return Extended(driver.now(), phase)

    with journal.on_cancel(driver.interrupt):
        driver.run(Began(driver.now()), observe)
        while machine.state == "running":
            driver.run(between_phases(), observe)
    if machine.state == "succeeded":
        try:
            write_out(printed(machine.phase, agents))
        except RunError as error:
            raise RunError(f"error: {error}") from error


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
