"""Refuses to remove, move or replace what a script is most unlikely to mean, although Pig would."""

import os
import posixpath
import re
from dataclasses import dataclass

from pigout.federation.location import HERE, Location
from pigout.federation.sites import Federation
from pigout.latin.parameters import NAME, REFERENCE, VALUE, Parameters
from pigout.script.overlaps import overlap
from pigout.source import SourceError, Span
from pigout_streaming.files.local import LocalFileSystem
from pigout_streaming.files.storage import LocalFolder

_REFERENCE = rf"(?:\$\{{{NAME}\}}|\${NAME})"
_LAST_NAME = re.compile(rf"""(?:^['"]?|/)\**({_REFERENCE}+)[/* ]*['"]?$""")
_DEFINITION = re.compile(rf"^[ \t]*%(?P<kind>(?i:declare|default))[ \t]+(?P<name>{NAME})[ \t]+{VALUE}", re.MULTILINE)


@dataclass(frozen=True)
class Safeguards:
    federation: Federation
    """With the working folders that the script begins in."""
    parameters: Parameters
    """Those given from outside, where a wrapper's unset variable becomes an empty value."""

    def check_loss(self, location: Location, span: Span) -> None:
        """Raises SourceError unless all that is at a path may go."""
        if last := _LAST_NAME.search(self._spelled_out(span)):
            names = re.findall(NAME, last[1])
            if all(not self.parameters.get(name, name).strip() for name in names):
                message = f"the parameter `{names[0]}` is empty, so this would take away `{location.path}`"
                raise SourceError(f"{message}; give it a value", span)
        place = self._true(location)
        folders = [self._true(Location(site.name, site.working_folder)) for site in self.federation.sites.values()]
        for folder in [*folders, Location(HERE, os.getcwd())]:
            if (relation := overlap(place, folder, False, False)) in ("is", "holds"):
                is_root = folder in (self._true(Location(site, "/")) for site in self.federation.sites)
                what = "the root of a site" if is_root else "the working folder"
                raise SourceError(f"`{location.path}` {relation} {what}, which is never removed or replaced", span)

    def holds(self, source: Location, target: Location) -> bool:
        """Whether the one is or holds the other, by any name."""
        return overlap(self._true(source), self._true(target), False, False) in ("is", "holds")

    def _spelled_out(self, span: Span) -> str:
        """The path with no parameters but those from outside, so that `%default out 'runs/$day'` hides none."""
        defined: dict[str, str] = {}

        def spelled(text: str) -> str:
            return REFERENCE.sub(lambda each: defined.get(each["braced"] or each["bare"], each[0]), text)

        for each in _DEFINITION.finditer(span.source.text, 0, span.start):
            if each["kind"].lower() == "declare" or each["name"] not in self.parameters.keys() | defined:
                defined[each["name"]] = spelled(each["value"].removesuffix(";").strip("'\""))
        return spelled(_as_written(span))

    def _true(self, location: Location) -> Location:
        """Sites on this machine may share folders. A link at the path's end is itself what a command moves."""
        path = posixpath.normpath(location.path)
        if location.site != HERE:
            site = self.federation.sites[location.site]
            if site.agent != "local" or not isinstance(site.storage, LocalFolder):
                return Location(site.name, path)
            files = LocalFileSystem(site.storage.root)
        else:
            files = LocalFileSystem("/")
        above, name = os.path.split(files.local_path(path))
        return Location(HERE, os.path.join(os.path.realpath(above), name).rstrip("/") or "/")


def _as_written(span: Span) -> str:
    """A word's span leaves out the empty parameters at its ends."""
    text = span.source.text
    before = re.compile(f"{_REFERENCE}*$").search(text, text.rfind("\n", 0, span.start) + 1, span.start)
    after = re.compile(f"{_REFERENCE}*").match(text, span.end)
    return text[before.start() if before else span.start : after.end() if after else span.end]
