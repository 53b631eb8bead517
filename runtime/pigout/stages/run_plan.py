"""All the work of one run, as plain data."""

from typing import TypeAlias

from msgspec import Struct

from pigout.federation.sites import Link
from pigout_streaming.model.stage import Stage


class Label(Struct, frozen=True):
    """What the script calls one of a stage's relations."""

    alias: str
    line: int
    columns: tuple[str, ...]


class StageWork(Struct, frozen=True, tag="stage", tag_field="kind"):
    stage: Stage
    after: tuple[str, ...]
    labels: dict[str, Label]
    expected_input_bytes: int

    @property
    def id(self) -> str:
        return self.stage.id

    @property
    def site(self) -> str:
        return self.stage.site


class Transfer(Struct, frozen=True, tag="transfer", tag_field="kind"):
    """Copies a dataset from `site` to `target`."""

    id: str
    site: str
    folder: str
    target: str
    target_folder: str
    link: Link
    after: tuple[str, ...]
    label: Label
    expected_bytes: int
    """Before compression."""


class Output(Struct, frozen=True):
    staging: str
    """The hidden folder that stages write to."""
    path: str


class Commit(Struct, frozen=True, tag="commit", tag_field="kind"):
    """Puts one site's outputs in their places, once every stage of the run is done."""

    id: str
    site: str
    outputs: tuple[Output, ...]
    overwrite: bool
    after: tuple[str, ...]


Work: TypeAlias = StageWork | Transfer | Commit


class Printout(Struct, frozen=True):
    """The folder of lines that a DUMP prints."""

    site: str
    folder: str


class RunPlan(Struct, frozen=True):
    run: str
    work: tuple[Work, ...]
    prints: tuple[Printout | str, ...]
    """What goes to standard output, in script order."""
    scratch: dict[str, tuple[str, ...]]
    """For each site, the folders to remove when the run ends."""
    copy_bytes: int
    """What copying every input to the site of its output would move."""
    properties: dict[str, str] = {}
    """What the script SETs."""

    @property
    def stages(self) -> list[StageWork]:
        return [work for work in self.work if isinstance(work, StageWork)]

    @property
    def transfers(self) -> list[Transfer]:
        return [work for work in self.work if isinstance(work, Transfer)]

    @property
    def commits(self) -> list[Commit]:
        return [work for work in self.work if isinstance(work, Commit)]
