"""The work of a run, as plain data."""

from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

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
    overwrite: bool = False
    """Whether its storer replaces what is there, even if the commit as a whole does not."""


class Commit(Struct, frozen=True, tag="commit", tag_field="kind"):
    """Puts one site's outputs in their places, once every stage of their batch is done."""

    id: str
    site: str
    outputs: tuple[Output, ...]
    overwrite: bool
    after: tuple[str, ...]


class _FileAction(Struct, frozen=True, tag=True, tag_field="kind"):
    pass


class Delete(_FileAction, frozen=True):
    path: str


class Make(_FileAction, frozen=True):
    path: str
    is_folder: bool


class Move(_FileAction, frozen=True):
    source: str
    target: str
    staging: str
    """For a move between two disks, which is a copy."""


class Pack(_FileAction, frozen=True):
    """Copies files and whole folders into a dataset, which a transfer can carry."""

    sources: tuple[str, ...]
    folder: str
    merges_with: bytes | None = None


class Unpack(_FileAction, frozen=True):
    """Gives each source of a `Pack` its new name."""

    folder: str
    targets: tuple[str, ...]
    replaces: bool


FileAction: TypeAlias = Delete | Make | Move | Pack | Unpack


class FileWork(Struct, frozen=True, tag="files", tag_field="kind"):
    """What a file command does at one site."""

    id: str
    site: str
    command: str
    actions: tuple[FileAction, ...]
    after: tuple[str, ...] = ()
    origin: str | None = None
    """Where a `Pack` reads, for a copy between a site and the coordinator's machine."""


class ShellWork(Struct, frozen=True, tag="shell", tag_field="kind"):
    id: str
    site: str
    command: str
    line: str
    after: tuple[str, ...] = ()


Work: TypeAlias = StageWork | Transfer | Commit | FileWork | ShellWork


class Printout(Struct, frozen=True, tag=True, tag_field="kind"):
    """The folder of lines that a DUMP prints."""

    site: str
    folder: str


class Contents(Struct, frozen=True, tag=True, tag_field="kind"):
    """The files that `cat` prints."""

    site: str
    paths: tuple[str, ...]
    decompressed: bool


class Explanation(Struct, frozen=True, tag=True, tag_field="kind"):
    """What an EXPLAIN prints, or writes to a file on the coordinator's machine."""

    phases: tuple["RunPlan", ...]
    as_dot: bool
    file: str | None


class RunPlan(Struct, frozen=True):
    """One phase of a run, which is a batch or a command, or else all of its phases so far."""

    run: str
    work: tuple[Work, ...]
    prints: tuple[Printout | Contents | Explanation | str, ...]
    """What goes to standard output, in script order."""
    scratch: dict[str, tuple[str, ...]]
    """For each site, the folders to remove when the run ends."""
    copy_bytes: int
    """What copying every input to the site of its output would move."""
    properties: dict[str, str] = {}
    """What the script SETs."""
    to_come: int = 0
    """How many phases follow. Each is planned when the files that it reads are there."""
    warnings: tuple[str, ...] = ()

    def then(self, phase: "RunPlan") -> "RunPlan":
        scratch = {
            site: tuple(dict.fromkeys((*self.scratch.get(site, ()), *phase.scratch.get(site, ()))))
            for site in self.scratch | phase.scratch
        }
        return replace(
            phase,
            work=self.work + phase.work,
            prints=self.prints + phase.prints,
            scratch=scratch,
            copy_bytes=self.copy_bytes + phase.copy_bytes,
            warnings=self.warnings + phase.warnings,
        )

    @property
    def stages(self) -> list[StageWork]:
        return [work for work in self.work if isinstance(work, StageWork)]

    @property
    def transfers(self) -> list[Transfer]:
        return [work for work in self.work if isinstance(work, Transfer)]

    @property
    def commits(self) -> list[Commit]:
        return [work for work in self.work if isinstance(work, Commit)]

    @property
    def commands(self) -> list[FileWork | ShellWork]:
        return [work for work in self.work if isinstance(work, FileWork | ShellWork)]
