"""The engines that are timed, each started as its users would start it."""

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from benchmarks.measure import Measurement, measure
from benchmarks.pigmix.workload import Query, Sites
from tools.pig_batch import PIG, parameter_options


@dataclass(frozen=True)
class Traffic:
    wan_bytes: int
    copy_bytes: int


@dataclass(frozen=True)
class Outcome:
    measurement: Measurement
    answer: Path
    # None for an engine that reads every site's files directly.
    traffic: Traffic | None = None


class Contender(Protocol):
    @property
    def name(self) -> str: ...

    def run(self, query: Query, output: str, scratch: Path) -> Outcome:
        """Stores the answer at `output`, a new path at the output site. `scratch` is an empty folder."""


def submit(arguments: Sequence[str], federation: str, scratch: Path) -> tuple[Measurement, dict[str, Any]]:
    """Times `pigout-runtime submit` with that federation file's text, and gives its report too."""
    conf, report = scratch / "federation.toml", scratch / "report.json"
    conf.write_text(federation, encoding="utf-8")
    command = [
        Path(sys.executable).with_name("pigout-runtime"),
        "submit",
        *arguments,
        "--conf",
        conf,
        "--report",
        report,
    ]
    # A new home, so that no run gains from an earlier one.
    measurement = measure(command, scratch, {"PIGOUT_HOME": str(scratch / "home")})
    return measurement, json.loads(report.read_text(encoding="utf-8"))


@dataclass(frozen=True)
class EmbeddedSites:
    sites: Sites
    name: str = "pigout-runtime"

    def run(self, query: Query, output: str, scratch: Path) -> Outcome:
        arguments = [str(query.script), *parameter_options(self.sites.federated_parameters(output))]
        measurement, report = submit(arguments, self.sites.federation(), scratch)
        return Outcome(measurement, self.sites.output(output), Traffic(report["wan_bytes"], report["copy_bytes"]))


@dataclass(frozen=True)
class LocalPig:
    sites: Sites
    name: str = "Pig local"

    def run(self, query: Query, output: str, scratch: Path) -> Outcome:
        parameters = parameter_options(self.sites.local_parameters(output))
        measurement = measure([PIG, "-x", "local", *parameters, query.script], scratch, {})
        return Outcome(measurement, self.sites.output(output))
