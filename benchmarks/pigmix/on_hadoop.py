"""PigMix's data in HDFS, and the engines that read it there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import measure
from benchmarks.pigmix.contenders import Outcome, Traffic, submit
from benchmarks.pigmix.workload import SITES, Query, Sites
from tools.cluster.workspace import Site, Workspace
from tools.pig_batch import PIG, parameter_options

FORCE_YARN = {"force_yarn": True, "scratch": None}
"""The default scratch folder lets every run share one copy of the task code."""


@dataclass(frozen=True)
class HdfsData:
    """`homes` has the cluster that holds each of PigMix's sites. Outputs go to the one that holds `us`."""

    homes: Mapping[str, Site]

    def upload(self, data: Sites, queries: Sequence[Query]) -> None:
        scripts = "".join(query.script.read_text() for query in queries)
        for site in SITES:
            for table in (data.folder / site).iterdir():
                if f"'${site}/{table.name}'" in scripts:
                    self.homes[site].hdfs.upload(table, f"{self.homes[site].folder}/{site}/{table.name}")

    def federated_parameters(self, output: str) -> dict[str, str]:
        return {site: self.homes[site].uri(site) for site in SITES} | {"out": self.homes["us"].uri(output)}

    def fetch(self, output: str, target: Path) -> Path:
        """Moves an output to this machine."""
        home = self.homes["us"]
        folder = f"{home.folder}/{output}"
        for name in home.hdfs.everything(folder):
            if Path(name).name.startswith(("part-", "_SUCCESS")):
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (target / name).write_bytes(home.hdfs.read(f"{folder}/{name}"))
        home.hdfs.call("DELETE", folder, "DELETE", recursive="true")
        return target


@dataclass(frozen=True)
class HadoopSites:
    cluster: Workspace
    data: HdfsData
    local: Sites
    name: str = "pigout-runtime"

    def warm_up(self) -> None:
        """Puts the task code on each cluster's nodes, which only the first run after an installation pays for."""
        for home in {home.name: home for home in self.data.homes.values()}.values():
            home.hdfs.write(f"{home.folder}/line", "1\n")
            with TemporaryDirectory() as scratch:
                script = ["-e", f"STORE (LOAD '{home.uri('line')}') INTO '{home.uri('copy')}';"]
                submit(script, self.cluster.federation(each=FORCE_YARN), Path(scratch))

    def run(self, query: Query, output: str, scratch: Path) -> Outcome:
        arguments = [str(query.script), *parameter_options(self.data.federated_parameters(output))]
        measurement, report = submit(arguments, self.cluster.federation(each=FORCE_YARN), scratch)
        assert {stage["engine"] for stage in report["stages"]} == {"hadoop"}
        answer = self.data.fetch(output, self.local.output(output))
        return Outcome(measurement, answer, Traffic(report["wan_bytes"], report["copy_bytes"]))


@dataclass(frozen=True)
class PigOnYarn:
    """For data that is all in one cluster."""

    data: HdfsData
    local: Sites
    name: str = "Pig on YARN"

    def run(self, query: Query, output: str, scratch: Path) -> Outcome:
        home = self.data.homes["us"]
        paths = {site: f"{home.folder}/{site}" for site in SITES} | {"out": f"{home.folder}/{output}"}
        command = [PIG, "-x", "mapreduce", *parameter_options(paths), query.script]
        measurement = measure(command, scratch, home.client_environment())
        return Outcome(measurement, self.data.fetch(output, self.local.output(output)))
