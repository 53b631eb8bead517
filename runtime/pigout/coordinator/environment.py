"""Binds a script with what its sites know of its inputs."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import TypeAlias

from pigout.agent.messages import Peek, Peeked
from pigout.coordinator.agents import Agents
from pigout.coordinator.background import in_background
from pigout.errors import RunError, UsageError
from pigout.federation.location import Location
from pigout.federation.sites import Federation
from pigout.latin import syntax
from pigout.latin.traversal import descendants
from pigout.plan.bind import bind
from pigout.plan.files import input_locations
from pigout.plan.nodes import Load, Script, walk
from pigout.source import SourceError
from pigout.storage.inputs import BadInput, input_files
from pigout_streaming.model.formats import Format, Layout

Foretell: TypeAlias = Callable[[str, Sequence[str], Format], Layout | None]
"""The layout of files that the script has yet to make, or None for any others."""

_SECONDS_WHEN_WRONG = 2
"""How long a script's own error waits for a site whose answer is unlikely to mend it."""


@dataclass
class _Question:
    site: str
    peek: Peek
    reply: Future[Layout | str]
    answer: Layout | str | None = None


class SiteEnvironment:
    """Every LOAD is first taken to hold no surprise, while all the sites are asked at once."""

    def __init__(
        self,
        federation: Federation,
        agents: Agents,
        properties: Mapping[str, str],
        foretell: Foretell | None = None,
        is_to_be_stored: Callable[[Location], bool] = lambda _: False,
    ) -> None:
        self._federation, self._agents, self._foretell = federation, agents, foretell
        self.properties, self._is_to_be_stored = properties, is_to_be_stored
        self._questions: list[_Question] = []

    def bind(self, tree: syntax.Tree) -> Script:
        """Binds again whenever a site's answer is not the one that was taken for granted."""
        while True:
            try:
                script = bind(tree, self)
            except SourceError as error:
                bare = [each for each in descendants(tree) if isinstance(each, syntax.Load) and not each.schema]
                if not self._surprised(None if bare else _SECONDS_WHEN_WRONG):
                    raise self._with_cause(error, bare) from None
            else:
                if not self._surprised(None):
                    return script

    def check_inputs(self, script: Script) -> None:
        """A LOAD that nothing uses need not exist."""
        for node in walk(script.outputs):
            if isinstance(load := node.op, Load) and (problem := self._problem(load.site, load.paths, load.format)):
                raise SourceError(problem, load.span)

    def locate(self, path: str) -> Location:
        return self._federation.locate(path)

    def layout(self, site: str, paths: Sequence[str], file_format: Format) -> Layout:
        if self._foretell and (foretold := self._foretell(site, paths, file_format)):
            return foretold
        peek = Peek(tuple(paths), file_format)
        question = next((each for each in self._questions if (each.site, each.peek) == (site, peek)), None)
        if question is None:
            self._questions.append(question := _Question(site, peek, in_background(self._ask, site, peek)))
        return question.answer if isinstance(question.answer, Layout) else Layout(file_format)

    def read(self, location: Location) -> bytes:
        if self._is_to_be_stored(location):
            return b""
        contents = []
        try:
            files = self._agents.files(location.site)
            # A file that is named exactly may have a hidden name, such as `__init__.py`.
            exact = files.status(location.path)
            for entry in [exact] if exact and not exact.is_folder else input_files(files, [location.path]):
                with files.open(entry.path) as file:
                    contents.append(file.read())
        except (BadInput, OSError, RunError) as error:
            raise UsageError(f"at site `{location.site}`, {error}") from error
        return b"".join(contents)

    def _ask(self, site: str, peek: Peek) -> Layout | str:
        try:
            layout = self._agents.ask(site, peek, Peeked).layout
        except RunError as error:
            return f"cannot use {error}"
        return f"at site `{site}`, {layout}" if isinstance(layout, str) else layout

    def _surprised(self, seconds: float | None) -> bool:
        unanswered = [each for each in self._questions if each.answer is None]
        answered = wait([each.reply for each in unanswered], seconds).done
        for each in unanswered:
            each.answer = each.reply.result() if each.reply in answered else None
        return any(isinstance(each.answer, Layout) and each.answer != Layout(each.peek.format) for each in unanswered)

    def _problem(self, site: str, paths: Sequence[str], file_format: Format | None = None) -> str | None:
        for each in self._questions:
            # A bound format may have gained what was found at other sites.
            is_alike = file_format is None or type(file_format) is type(each.peek.format)
            if (each.site, each.peek.paths) == (site, tuple(paths)) and is_alike and isinstance(each.answer, str):
                return each.answer
        return None

    def _with_cause(self, error: SourceError, bare: Sequence[syntax.Load]) -> SourceError:
        """With no AS, the fields that the script cannot find may be those of an input that cannot be read."""
        for load in bare:
            if load.paths.span == error.span:
                break
            locations = input_locations(load.paths, self) if self._questions else []
            for site in dict.fromkeys(each.site for each in locations):
                if problem := self._problem(site, [each.path for each in locations if each.site == site]):
                    return error.followed_by(SourceError(problem, load.paths.span))
        return error
