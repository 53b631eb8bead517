"""Reads a Pig Latin script with its options, and explains its plan."""

import json
import typing
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from pigout.coordinator.agents import Agents
from pigout.coordinator.planning import Submission, plan_run
from pigout.errors import UsageError
from pigout.federation.file import load_federation
from pigout.latin.parameters import read_parameters
from pigout.report import explanation
from pigout.report.operators import plan_lines
from pigout.report.terminal import show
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
    return Submission(source, read_parameters(params or (), [Source.read(each) for each in param_files or ()]), overwrite, rules_off or ())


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
        show([explanation.as_dot(planned.run_plan)])
    else:
        for name, plan in planned.history if form == "verbose" else ():
            show([f"Logical plan: {name}", *plan_lines(plan), ""])
        show([explanation.as_text(planned.run_plan)])
