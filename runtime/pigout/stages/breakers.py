"""Ends flows in files, within a site or across a link, and decides which stage each flow joins."""

import posixpath
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pigout.federation.sites import Federation
from pigout.stages.flows import Flow, Readable, StageDraft
from pigout.stages.run_plan import Transfer
from pigout_streaming.model.operators import Union
from pigout_streaming.model.stage import Columns, Dataset


class Breakers:
    def __init__(self, run: str, federation: Federation) -> None:
        self._run = run
        self._federation = federation
        self._stages: dict[tuple[str, frozenset[StageDraft]], StageDraft] = {}
        self._saved: dict[tuple[tuple[Flow, ...], bool], Flow] = {}
        self._moved: dict[tuple[Flow, str], Flow] = {}
        self.transfers: list[Transfer] = []

    @property
    def stages(self) -> list[StageDraft]:
        return list(self._stages.values())

    def scratch(self, site: str, *names: str) -> str:
        return posixpath.join(self._federation.sites[site].scratch, f".pigout-{self._run}", *names)

    def stage_for(self, flows: Sequence[Flow]) -> StageDraft:
        """The stage whose mappers run these flows.

        Work at one site that waits for the same stages is one stage (PigOut, section IV-C): that saves jobs and
        scans, and delays nothing.
        """
        site = flows[0].site
        waits_for = frozenset(each.producer for flow in flows for each in flow.reads if each.producer)
        if (site, waits_for) not in self._stages:
            self._stages[site, waits_for] = StageDraft(f"s{len(self._stages) + 1}", site)
        return self._stages[site, waits_for]

    def stage_of(self, flow: Flow) -> StageDraft:
        return flow.lane if isinstance(flow.lane, StageDraft) else self.stage_for([flow])

    def by_stage(self, flows: Iterable[Flow]) -> dict[StageDraft, list[Flow]]:
        stages: dict[StageDraft, list[Flow]] = {}
        for flow in flows:
            stages.setdefault(self.stage_of(flow), []).append(flow)
        return stages

    def save(self, flows: Iterable[Flow], compact: bool = False) -> list[Flow]:
        """Writes flows at their own sites, and gives flows that read them back."""
        saved = []
        for stage, its_flows in self.by_stage(flows).items():
            key = (tuple(its_flows), compact)
            if key not in self._saved:
                folder = self.scratch(stage.site, f"d{len(self._saved) + 1}")
                stage.write(its_flows, folder, Columns(compact))
                size = sum(flow.expected_bytes for flow in its_flows)
                parts = None if its_flows[1:] else its_flows[0].parts
                made_by = frozenset(flow.operator for flow in its_flows)
                files = Readable(stage.site, Dataset(folder), size, stage, stage.id, parts, made_by)
                self._saved[key] = Flow(files, its_flows[0].types, its_flows[0].label, size, parts=parts)
            saved.append(self._saved[key])
        return saved

    def side_input(self, flows: Sequence[Flow]) -> Flow:
        """The same rows, as each map task reads them whole."""
        saved = [flow for flow in flows if flow.is_dataset] + self.save(flow for flow in flows if not flow.is_dataset)
        # A lane of its own tells it from the same files read as a mapper's input.
        sides = [replace(flow, lane=replace(flow.lane)) for flow in saved if isinstance(flow.lane, Readable)]
        return sides[0].then(Union(), sides[0].label, 0, *sides[1:]) if sides[1:] else sides[0]

    def bring(self, flows: Sequence[Flow], site: str) -> list[Flow]:
        """The same rows, all at one site, in the order in which their own sites first appear."""
        brought = []
        for home in dict.fromkeys(flow.site for flow in flows):
            there = [flow for flow in flows if flow.site == home]
            brought += there if home == site else [self._move(flow, site) for flow in self.save(there, compact=True)]
        return brought

    def _move(self, flow: Flow, target: str) -> Flow:
        if (flow, target) not in self._moved:
            files = flow.lane
            assert isinstance(files, Readable)
            assert isinstance(files.source, Dataset)
            assert files.after
            name = f"t{len(self.transfers) + 1}"
            self.transfers.append(
                Transfer(
                    id=name,
                    site=files.site,
                    folder=files.source.folder,
                    target=target,
                    target_folder=self.scratch(target, name),
                    link=self._federation.link(files.site, target),
                    after=(files.after,),
                    label=flow.label,
                    expected_bytes=round(flow.expected_bytes),
                )
            )
            arrived = replace(files, site=target, source=Dataset(self.scratch(target, name)), after=name)
            self._moved[flow, target] = replace(flow, lane=arrived)
        return self._moved[flow, target]
