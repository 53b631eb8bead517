"""`doctor`."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from pigout.coordinator.agents import Agents
from pigout.coordinator.checkup import Checkup, Finding
from pigout.errors import RunError
from pigout.federation.file import load_federation
from pigout.report.terminal import one_line, say, show
from pigout.units import counted

_STATE_WIDTH = len("not checked")
_CHECK_WIDTH = len("tasks in the agent")
"""The agents name the checks, and a line is shown before the later names are known."""


def run_doctor(conf: Path | None, as_json: bool) -> None:
    federation = load_federation(conf)
    if federation.file is None:
        say("There is no federation file, so the only site is this machine")
    findings = []
    with closing(Agents(federation)) as agents:
        checkup = Checkup(federation, agents)
        width = max(map(len, checkup.subjects))
        try:
            for finding in checkup.findings():
                findings.append(finding)
                if not as_json:
                    show(_lines(finding, width))
        except (KeyboardInterrupt, BrokenPipeError):
            say("Waiting for the checks to remove their files and jobs; Ctrl-C leaves them")
            list(checkup.findings())
            raise
    states = Counter(finding.state for finding in findings)
    passed = states["ok"] == len(findings)
    if as_json:
        show([json.dumps({"passed": passed, "checks": [asdict(finding) for finding in findings]}, indent=2)])
    if not passed:
        unchecked = f", and {states['not checked']} could not be made" if states["not checked"] else ""
        raise RunError(f"error: {counted(states['failed'], 'check')} failed{unchecked}")
    say(f"All {len(findings)} checks passed")


def _lines(finding: Finding, subject_width: int) -> Iterator[str]:
    state = "FAILED" if finding.state == "failed" else finding.state
    head = f"{state:<{_STATE_WIDTH}}  {finding.subject:<{subject_width}}  {finding.check:<{_CHECK_WIDTH}}"
    yield one_line(f"{head}  {' '.join(finding.detail.split())}").rstrip()
    if finding.remedy:
        yield one_line(f"{'':<{_STATE_WIDTH}}  fix: {finding.remedy}")
