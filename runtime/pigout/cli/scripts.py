"""Reads a Pig Latin script with its options, and does what runs none of it."""

import json
import typing
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from pigout.cli.pig_options import own_rules
from pigout.coordinator.agents import Agents
from pigout.coordinator.planning import Submission, plan_run
from pigout.errors import RunError, UsageError
from pigout.federation.sites import Federation
from pigout.latin import syntax
from pigout.latin.parameters import read_parameters
from pigout.latin.substitution import substitute
from pigout.report import explanation
from pigout.report.operators import plan_lines
from pigout.report.terminal import say, show
from pigout.script.sequence import Explaining
from pigout.source import Source


def read_submission(
    script: Path | None,
    statements: str | None,
    params: Sequence[str] | None,
    param_files: Sequence[Path] | None,
    overwrite: bool,
    rules_off: Sequence[str] | None,
    settings: Iterable[syntax.Set] = (),
) -> Submission:
    if script is not None and statements is None:
        if script.suffix == ".py":
            raise UsageError(f"{script}: running an mrjob job is not supported yet")
        source = Source.read(script)
    elif statements is not None and script is None:
        source = Source("-e", statements)
    else:
        raise UsageError("give either a script or -e 'STATEMENTS'")
    parameters = read_parameters(params or (), [Source.read(each) for each in param_files or ()])
    return Submission(source, parameters, overwrite, own_rules(rules_off or ()), tuple(settings))


def explain_script(
    submission: Submission, federation: Federation, form: typing.Literal["text", "verbose", "json", "dot"]
) -> None:
    with closing(Agents(federation)) as agents:
        # Nothing will be written, so an output that is already there is no obstacle.
        foreseen = plan_run(replace(submission, overwrite=True), federation, agents).foreseen
    phases = [each.phase for each in foreseen if not isinstance(each.step, Explaining)]
    if form == "json":
        print(json.dumps(explanation.as_json(phases), indent=2))
    elif form == "dot":
        show([explanation.as_dot(phases)])
    else:
        for name, plan in (rule for each in foreseen for rule in each.history) if form == "verbose" else ():
            show([f"Logical plan: {name}", *plan_lines(plan), ""])
        show([explanation.as_text(phases)])


def check_script(submission: Submission, federation: Federation) -> None:
    with closing(Agents(federation)) as agents:
        plan_run(submission, federation, agents, needs_files=False)
    say(f"{submission.script.name} syntax OK")


def write_substituted(submission: Submission) -> None:
    if submission.script.name == "-e":
        raise UsageError("-dryrun writes a file beside the script, so it cannot go with -e")
    file = Path(f"{submission.script.name}.substituted")
    try:
        file.write_bytes(substitute(submission.script, submission.parameters).text.encode(errors="surrogateescape"))
    except OSError as error:
        raise RunError(f"error: cannot write {file}: {error.strerror}") from error
    say(f"Wrote {file}, and ran nothing")
