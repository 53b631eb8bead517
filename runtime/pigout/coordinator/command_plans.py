"""Plans a command, from what is at its paths when its turn comes."""

import posixpath
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from pigout.agent.finding import found_in
from pigout.agent.messages import Find, Found
from pigout.coordinator.agents import Agents
from pigout.coordinator.listings import DEPTHS, listing
from pigout.errors import RunError
from pigout.federation.location import HERE, Location
from pigout.script.commands import AnyCommand, Argument, Copy, MakeFolders, Remove, Require, Say, Shell, Show, Touch
from pigout.script.overlaps import is_glob
from pigout.script.safeguards import Safeguards
from pigout.source import SourceError
from pigout.stages.run_plan import (
    Contents,
    Delete,
    FileAction,
    FileWork,
    Label,
    Make,
    Move,
    Pack,
    RunPlan,
    ShellWork,
    Transfer,
    Unpack,
)
from pigout.storage.file_actions import Match
from pigout.transfer.copying import gathering_folder


def look(agents: Agents, path: Argument, globs: bool = True, depth: int = 0) -> Found:
    site, request = path.location.site, Find(path.location.path, globs, depth)
    try:
        return found_in(agents.files(site), request) if site == HERE else agents.ask(site, request, Found)
    except (RunError, OSError) as error:
        raise SourceError(str(error) if site == HERE else f"at {error}", path.span) from error


def matching(agents: Agents, path: Argument, depth: int = 0) -> tuple[Match, ...]:
    """At least one."""
    if matches := look(agents, path, depth=depth).matches:
        return matches
    raise _wrong(path, f"there is no `{path.location.path}`")


def _wrong(path: Argument, problem: str) -> SourceError:
    return SourceError(f"at site `{path.location.site}`, {problem}" if path.location.site else problem, path.span)


class CommandPlan:
    """The phase that follows `earlier`. Raises SourceError if the command cannot be done."""

    def __init__(self, command: AnyCommand, earlier: RunPlan, guards: Safeguards, agents: Agents) -> None:
        self._command, self._earlier, self._guards, self._agents = command, earlier, guards, agents
        self._federation = guards.federation
        self.phase = RunPlan(earlier.run, (), (), {}, 0)
        match command:
            case Remove(paths=paths):
                self._at_sites([(path, Delete(each)) for path in paths for each in self._removed(command, path)])
            case MakeFolders(paths=paths) | Touch(paths=paths):
                self._at_sites([(path, action) for path in paths for action in self._made(command, path)])
            case Copy():
                self._copy(command)
            case Show(paths=paths):
                self.phase = replace(self.phase, prints=tuple(self._shown(command, path) for path in paths))
            case Require(paths=[path], quality=quality):
                for match in matching(agents, path):
                    if not _has_quality(match, quality):
                        raise _wrong(path, f"`{match.entry.path}` is not {quality}")
            case Say(line=line):
                self.phase = replace(self.phase, prints=(line,))
            case Shell(_, text, line):
                self.phase = replace(self.phase, work=(ShellWork(self._next_id(), HERE, text, line),))

    def _removed(self, command: Remove, path: Argument) -> Iterator[str]:
        agents, depth = self._agents, int(command.takes == "empty folders")
        matches = look(agents, path, command.globs).matches if command.if_there else matching(agents, path, depth)
        if not matches and not command.globs and is_glob(path.location.path):
            warning = f"{path.span}: as in Pig, `rmf` takes no glob, so it removed nothing; write `fs -rm -r -f`"
            self.phase = replace(self.phase, warnings=(*self.phase.warnings, warning))
        for match in matches:
            self._guards.check_loss(Location(path.location.site, match.entry.path), path.span)
            if command.takes == "files" and match.entry.is_folder:
                raise _wrong(path, f"`{match.entry.path}` is a folder; write `fs -rm -r`")
            if command.takes == "empty folders" and (match.below or not match.entry.is_folder):
                raise _wrong(path, f"`{match.entry.path}` is not an empty folder")
            yield match.entry.path

    def _made(self, command: MakeFolders | Touch, path: Argument) -> Iterator[Make]:
        found = self._place(path)
        if not found.matches:
            yield Make(path.location.path, is_folder=isinstance(command, MakeFolders))
        elif isinstance(command, MakeFolders):
            if command.must_be_new or not found.matches[0].entry.is_folder:
                fix = "; write `fs -mkdir -p`" * found.matches[0].entry.is_folder
                raise _wrong(path, f"`{path.location.path}` already exists{fix}")
        elif command.must_be_empty and (found.matches[0].entry.is_folder or found.matches[0].entry.size):
            raise _wrong(path, f"`{path.location.path}` already exists, and is not an empty file")

    def _shown(self, command: Show, path: Argument) -> Contents | str:
        site, matches = path.location.site, matching(self._agents, path, DEPTHS[command.form])
        if command.form in ("cat", "-cat", "-text"):
            if command.form != "cat" and (folders := [each.entry for each in matches if each.entry.is_folder]):
                raise _wrong(path, f"`{folders[0].path}` is a folder; write `cat`, or add `/*`")
            entries = (entry for match in matches for entry in (match.entry, *match.below))
            return Contents(site, tuple(each.path for each in entries if not each.is_folder), command.form == "-text")
        lines = listing(command, matches, lambda each: self._federation.uri(Location(site, each)))
        return "\n".join(lines) or Contents(site, (), False)

    def _copy(self, command: Copy) -> None:
        target, found = command.target.location, self._place(command.target)
        there = found.matches[0].entry if found.matches else None
        is_folder = there is not None and there.is_folder
        sources = [
            (path, match)
            for path in command.paths
            for match in matching(self._agents, path, depth=0 if path.location.site == target.site else -1)
        ]
        if command.merges_with is not None:
            if is_folder or len({path.location.site for path, _ in sources}) > 1:
                raise SourceError("`fs -getmerge` makes one file, of files at one site", command.span)
        elif len(sources) > 1 and not is_folder:
            raise _wrong(command.target, f"`{target.path}` must be a folder, to take several files; `mkdir` it first")
        if command.needs_folder and not is_folder:
            raise _wrong(command.target, f"there is no folder `{target.path}`; `mkdir` it first, or drop the last `/`")
        by_site: dict[str, list[tuple[Match, str]]] = {}
        taken = set()
        for path, match in sources:
            name = posixpath.join(target.path, match.entry.name) if is_folder else target.path
            source, place = Location(path.location.site, match.entry.path), Location(target.site, name)
            if command.moves:
                self._guards.check_loss(source, path.span)
            if self._guards.holds(source, place) and (there or command.merges_with is None):
                raise _wrong(path, f"`{source.path}` cannot be put in or over itself")
            if command.merges_with is None and name in taken:
                raise _wrong(path, f"two files would become `{name}`")
            if command.moves and look(self._agents, Argument(place, command.target.span), globs=False).matches:
                raise _wrong(command.target, f"`{name}` already exists; remove it first")
            taken.add(name)
            by_site.setdefault(source.site, []).append((match, name))
        for site, pairs in by_site.items():
            self._carry(command, site, pairs, target.path if is_folder else found.above.path)

    def _carry(self, command: Copy, site: str, pairs: Sequence[tuple[Match, str]], beside: str) -> None:
        """What is copied waits in `beside`, so that each file is one rename from its place."""
        target, name = command.target.location.site, self._next_id()
        staging = posixpath.join(beside, f".pigout-{self.phase.run}-{name}")
        sources, names = tuple(match.entry.path for match, _ in pairs), tuple(name for _, name in pairs)
        unpack = Unpack(staging, names, command.replaces)
        if site == target and command.moves:
            self._add(site, [Move(*pair, staging) for pair in zip(sources, names, strict=True)], (staging,))
            return
        if site == target or HERE in (site, target):
            self._add(target, [Pack(sources, staging, command.merges_with), unpack], (staging,), origin=site)
        else:
            packed = posixpath.join(self._federation.scratch(site, self.phase.run), name)
            self._add(site, [Pack(sources, packed)])
            size = sum(each.size for match, _ in pairs for each in (match.entry, *match.below) if not each.is_folder)
            number, link = len(self._earlier.then(self.phase).transfers) + 1, self._federation.link(site, target)
            label = Label(command.text, command.span.line, ())
            transfer = Transfer(f"t{number}", site, packed, target, staging, link, (name,), label, size)
            self.phase = self.phase.then(RunPlan(self.phase.run, (transfer,), (), {}, size))
            self._add(target, [unpack], (staging, gathering_folder(transfer, 1)))
        if command.moves:
            self._add(site, [Delete(path) for path in sources])

    def _place(self, path: Argument) -> Found:
        found = look(self._agents, path, globs=False)
        if not found.above.is_folder:
            raise _wrong(path, f"`{found.above.path}` is a file, so it can hold nothing")
        return found

    def _at_sites(self, actions: Sequence[tuple[Argument, FileAction]]) -> None:
        for site in dict.fromkeys(path.location.site for path, _ in actions):
            self._add(site, [action for path, action in actions if path.location.site == site])

    def _add(
        self, site: str, actions: Sequence[FileAction], staging: tuple[str, ...] = (), origin: str | None = None
    ) -> None:
        """Each piece of work waits for the one before it."""
        run, after = self.phase.run, tuple(work.id for work in self.phase.work[-1:])
        work = FileWork(self._next_id(), site, self._command.text, tuple(actions), after, origin)
        scratch = {} if site == HERE else {site: (self._federation.scratch(site, run), *staging)}
        self.phase = self.phase.then(RunPlan(run, (work,), (), scratch, 0))

    def _next_id(self) -> str:
        return f"f{len(self._earlier.commands) + len(self.phase.commands) + 1}"


def _has_quality(match: Match, quality: str) -> bool:
    entry = match.entry
    size = 0 if entry.is_folder else entry.size
    qualities = {"a folder": entry.is_folder, "a file": not entry.is_folder, "empty": not size, "filled": size > 0}
    return qualities.get(quality, True)
