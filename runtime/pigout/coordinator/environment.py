"""Answers the binder's questions by asking the sites."""

from collections.abc import Sequence

from pigout.agent.messages import Peek, Peeked
from pigout.coordinator.agents import Agents
from pigout.errors import RunError, UsageError
from pigout.federation.location import Location
from pigout.federation.sites import Federation
from pigout.storage.inputs import BadInput, input_files
from pigout_streaming.model.formats import Format, Layout


class SiteEnvironment:
    def __init__(self, federation: Federation, agents: Agents) -> None:
        self._federation, self._agents = federation, agents

    def locate(self, path: str) -> Location:
        return self._federation.locate(path)

    def layout(self, site: str, paths: Sequence[str], file_format: Format) -> Layout:
        try:
            layout = self._agents.ask(site, Peek(tuple(paths), file_format), Peeked).layout
        except RunError as error:
            raise UsageError(f"cannot use {error}") from error
        if isinstance(layout, str):
            raise UsageError(f"at site `{site}`, {layout}")
        return layout

    def read(self, location: Location) -> bytes:
        contents = []
        try:
            files = self._agents.files(location.site)
            for entry in input_files(files, [location.path]):
                with files.open(entry.path) as file:
                    contents.append(file.read())
        except (BadInput, OSError, RunError) as error:
            raise UsageError(f"at site `{location.site}`, {error}") from error
        return b"".join(contents)
