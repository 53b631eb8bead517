"""The engines that are timed, each started as its users would start it."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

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


@dataclass(frozen=True)
class EmbeddedSites:
    sites: Sites
    name: str = "pigout-runtime"

    def run(self, query: Query, output: str, scratch: Path) -> Outcome:
        federation, report = scratch / "federation.toml", scratch / "report.json"
        federation.write_text(self.sites.federation(), encoding="utf-8")
        program = Path(sys.executable).with_name("pigout-runtime")
        parameters = parameter_options(self.sites.federated_parameters(output))
        measurement = measure(
            [program, "submit", query.script, "--conf", federation, "--report", report, *parameters],
            scratch,
            # A new home, so that no run gains from an earlier one.
            {"PIGOUT_HOME": str(scratch / "home")},
        )
        figures = json.loads(report.read_text(encoding="utf-8"))
        return Outcome(measurement, self.sites.output(output), Traffic(figures["wan_bytes"], figures["copy_bytes"]))


@dataclass(frozen=True)
class LocalPig:
    sites: Sites
    name: str = "Pig local"

    def run(self, query: Query, output: str, scratch: Path) -> Outcome:
        parameters = parameter_options(self.sites.local_parameters(output))
        measurement = measure([PIG, "-x", "local", *parameters, query.script], scratch, {})
        return Outcome(measurement, self.sites.output(output))
