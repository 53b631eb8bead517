"""`submit` and `explain` for Pig Latin scripts."""

import json
import os
import sys
import time
import typing
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from pigout.coordinator.agents import Agents
from pigout.coordinator.cleanup import clean_up
from pigout.coordinator.driver import Driver
from pigout.coordinator.journal import FORMAT, Header, Journal
from pigout.coordinator.machine import Event
from pigout.coordinator.planning import Submission, plan_run
from pigout.errors import RunError, UsageError
from pigout.federation.file import load_federation
from pigout.latin.parameters import read_parameters
from pigout.report import explanation
from pigout.report.operators import plan_lines
from pigout.report.progress import closing_lines, event_line
from pigout.report.run_report import run_report
from pigout.source import Source


def read_submission(
    script: Path | None,
    statements: str | None,
    params: Sequence[str] | None,
    param_files: Sequence[Path] | None,
    overwrite: bool,
    rules_off: Sequence[str] | None,
) -> Submission:
    if script is not None and statements is None:
        if script.suffix == ".py":
            raise UsageError(f"{script}: running an mrjob job is not supported yet")
        source = Source.read(script)
    elif statements is not None and script is None:
        source = Source("-e", statements)
    else:
        raise UsageError("give either a script or -e 'STATEMENTS'")
    return Submission(source, read_parameters(params or (), param_files or ()), overwrite, rules_off or ())


def run_script(submission: Submission, conf: Path | None, report_file: Path | None) -> None:
    started, wall_clock = time.monotonic(), time.time()
    if report_file and (report_file.is_dir() or not os.access(report_file.parent, os.W_OK)):
        raise UsageError(f"cannot write the report to {report_file}; name a file in a folder that exists")
    federation = load_federation(conf)
    with ExitStack() as stack:
        agents = stack.enter_context(closing(Agents(federation)))
        plan = plan_run(submission, federation, agents).run_plan
        journal = stack.enter_context(closing(Journal(Header(FORMAT, wall_clock, submission.script.name, plan))))
        driver = Driver(plan, federation, agents, journal, started)

        def show(event: Event) -> None:
            if line := event_line(driver.machine, event):
                print(line, file=sys.stderr, flush=True)

        try:
            driver.run(show)
            if driver.machine.state == "succeeded":
                sys.stdout.buffer.writelines(driver.printed())
                sys.stdout.buffer.flush()
        finally:
            leftovers = clean_up(plan, agents)
    report = run_report(driver.machine, driver.now(), leftovers)
    for file in filter(None, [journal.folder / "report.json", report_file]):
        file.write_text(json.dumps(report, indent=2) + "\n")
    for line in closing_lines(report, federated=federation.file is not None):
        print(line, file=sys.stderr)
    if not plan.work and not plan.prints:
        print("warning: the script has no STORE or DUMP, so nothing ran", file=sys.stderr)
    if driver.machine.error:
        raise RunError(f"error: {driver.machine.error}")


def explain_script(
    submission: Submission, conf: Path | None, form: typing.Literal["text", "verbose", "json", "dot"]
) -> None:
    federation = load_federation(conf)
    with closing(Agents(federation)) as agents:
        # Nothing will be written, so an output that is already there is no obstacle.
        planned = plan_run(replace(submission, overwrite=True), federation, agents)
    if form == "json":
        print(json.dumps(explanation.as_json(planned.run_plan), indent=2))
    elif form == "dot":
        print(explanation.as_dot(planned.run_plan))
    else:
        for name, plan in planned.history if form == "verbose" else ():
            print(f"Logical plan: {name}", *plan_lines(plan), "", sep="\n")
        print(explanation.as_text(planned.run_plan))
