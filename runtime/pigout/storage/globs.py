"""Hadoop's path patterns: `*`, `?`, `[a-c]`, `[^a]`, `{one,two}` and `\\` before any of them."""

import posixpath
import re
from collections.abc import Iterator
from itertools import pairwise

from pigout_streaming.files.interface import Entry, FileSystem

_TOKEN = re.compile(r"\\(.)|\[([!^]?)((?:\\.|[^\]\\])+)\]|(.)", re.DOTALL)


class BadPattern(ValueError):
    pass


def matches(files: FileSystem, pattern: str) -> list[Entry]:
    """A pattern that matches nothing is tried as a plain name, so a file called `a[1].txt` needs no escapes."""
    try:
        found = {entry.path: entry for each in _alternatives(pattern) for entry in _expand(files, each)}
    except BadPattern:
        if (entry := files.status(pattern)) is None:
            raise
        return [entry]
    return [found[path] for path in sorted(found)] or list(filter(None, [files.status(pattern)]))


def _alternatives(pattern: str) -> Iterator[str]:
    """Spells out the first outermost `{}`, which may hold slashes, and then the rest."""
    cuts: list[int] = []
    depth = 0
    for token in _TOKEN.finditer(pattern):
        depth += token[4] == "{"
        if depth == 1 and token[4] in ("{", ",", "}"):
            cuts.append(token.start())
        if token[4] == "}" and depth and not (depth := depth - 1):
            for start, end in pairwise(cuts):
                yield from _alternatives(pattern[: cuts[0]] + pattern[start + 1 : end] + pattern[cuts[-1] + 1 :])
            return
    if depth:
        raise BadPattern("a `{` is never closed")
    yield pattern


def could_reach(pattern: str, folder: str) -> bool:
    """Whether a LOAD of the pattern could read files in a folder, were that there."""
    names = list(filter(None, folder.split("/")))
    try:
        for alternative in _alternatives(pattern):
            components = list(filter(None, alternative.split("/")))
            pairs = zip(components, names, strict=False)
            if all(each == name or _regex(list(_TOKEN.finditer(each))).fullmatch(name) for each, name in pairs):
                return not any(name.startswith(("_", ".")) for name in names[len(components) :])
    except BadPattern:
        pass  # Listing the input says so.
    return False


def _expand(files: FileSystem, pattern: str) -> list[Entry]:
    paths = ["/"]
    for component in filter(None, pattern.split("/")):
        tokens = list(_TOKEN.finditer(component))
        if any(token[3] or token[4] in ("*", "?", "[") for token in tokens):
            regex = _regex(tokens)
            folders = (path for path in paths if (entry := files.status(path)) and entry.is_folder)
            entries = [entry for path in folders for entry in files.entries(path)]
            paths = [entry.path for entry in entries if regex.fullmatch(entry.name)]
            paths = paths or [entry.path for entry in entries if entry.name == component]
        else:
            paths = [posixpath.join(path, "".join(token[1] or token[4] for token in tokens)) for path in paths]
    return list(filter(None, map(files.status, paths)))


def _regex(tokens: list[re.Match[str]]) -> re.Pattern[str]:
    pieces = []
    for token in tokens:
        if token[3]:
            members = re.sub(r"\\?([^-])", lambda member: re.escape(member[1]), token[3], flags=re.DOTALL)
            pieces.append(f"[{'^' if token[2] else ''}{members}]")
        elif token[4] == "[":
            raise BadPattern("a `[` is never closed")
        else:
            pieces.append({"*": ".*", "?": "."}.get(token[4]) or re.escape(token[1] or token[4]))
    try:
        return re.compile("".join(pieces), re.DOTALL)
    except re.error as error:
        raise BadPattern(error.msg) from error
