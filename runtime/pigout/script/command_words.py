"""Finds what the words of a command ask for."""

import os
import re
from collections.abc import Sequence
from typing import Any

from pigout.errors import UsageError, suggestion
from pigout.federation.location import HERE, Location
from pigout.federation.sites import Federation
from pigout.latin import syntax
from pigout.script.commands import AnyCommand, Argument, Copy, MakeFolders, Remove, Require, Say, Shell, Show, Touch
from pigout.source import SourceError

_USAGE = {
    "rm": "PATH...",
    "rmf": "PATH...",
    "mkdir": "PATH...",
    "cp": "PATH... TARGET",
    "mv": "PATH... TARGET",
    "copyFromLocal": "PATH... TARGET",
    "copyToLocal": "PATH... TARGET",
    "ls": "[PATH...]",
    "cat": "PATH...",
    "cd": "[PATH]",
    "pwd": "",
    "-rm": "[-r] [-R] [-f] [-skipTrash] [-safely] PATH...",
    "-rmr": "[-f] [-skipTrash] PATH...",
    "-rmdir": "PATH...",
    "-mkdir": "[-p] PATH...",
    "-touchz": "PATH...",
    "-touch": "PATH...",
    "-cp": "[-f] [-p] [-d] PATH... TARGET",
    "-mv": "PATH... TARGET",
    "-put": "[-f] [-p] [-l] [-d] PATH... [TARGET]",
    "-copyFromLocal": "[-f] [-p] [-l] [-d] PATH... [TARGET]",
    "-moveFromLocal": "PATH... TARGET",
    "-get": "[-f] [-p] [-ignoreCrc] PATH... [TARGET]",
    "-copyToLocal": "[-f] [-p] [-ignoreCrc] PATH... [TARGET]",
    "-getmerge": "[-nl] PATH... TARGET",
    "-ls": "[-R] [-d] [-C] [-h] [PATH...]",
    "-lsr": "[PATH...]",
    "-du": "[-s] [-h] [PATH...]",
    "-dus": "[PATH...]",
    "-count": "[-h] PATH...",
    "-cat": "[-ignoreCrc] PATH...",
    "-text": "[-ignoreCrc] PATH...",
    "-test": "[-e] [-d] [-f] [-z] [-s] PATH",
}
_LEFT_TO_HADOOP = frozenset(
    {"-chmod", "-chown", "-chgrp", "-setrep", "-setfacl", "-getfacl", "-setfattr", "-getfattr", "-stat", "-df"}
    | {"-tail", "-head", "-find", "-checksum", "-appendToFile", "-truncate", "-concat", "-expunge", "-moveToLocal"}
    | {"-createSnapshot", "-deleteSnapshot", "-renameSnapshot", "-help", "-usage"}
)
_QUALITIES: dict[str, Any] = {"-e": "there", "-d": "a folder", "-f": "a file", "-z": "empty", "-s": "filled"}


def read_command(statement: syntax.Command, federation: Federation) -> AnyCommand:
    """`federation` has the working folder of the moment."""
    span, words = statement.span, statement.words
    text = " ".join([statement.name, *(word.value for word in words)])
    if "\0" in text:
        raise SourceError("a command cannot hold the character U+0000", span)
    if statement.name == "sh":
        if not words:
            raise SourceError("write `sh COMMAND`", span)
        return Shell(span, text, text.removeprefix("sh "))
    name, options, words = _split(statement)
    for span_of_word in (word.span for word in words[1:]):
        if span_of_word.source.text[span_of_word.start : span_of_word.end] == "#":
            raise SourceError("`#` starts no comment, so the words after it would be paths; write `--`", span_of_word)
    about = (span, text)

    def paths(words: Sequence[syntax.Text], is_local: bool = False) -> tuple[Argument, ...]:
        return tuple(_argument(word, federation, is_local) for word in words or [syntax.Text(span, ".")])

    form: Any = name
    match name:
        case "rm" | "rmf":
            # Pig's `rmf` takes a glob for a name. Expanding it would remove what Pig keeps.
            return Remove(*about, _not_roots(paths(words)), "anything", name == "rmf", globs=name == "rm")
        case "-rm" | "-rmr":
            is_recursive = name == "-rmr" or not options.isdisjoint({"-r", "-R"})
            return Remove(*about, _not_roots(paths(words)), "anything" if is_recursive else "files", "-f" in options)
        case "-rmdir":
            return Remove(*about, _not_roots(paths(words)), "empty folders", if_there=False)
        case "mkdir" | "-mkdir":
            return MakeFolders(*about, paths(words), must_be_new=name == "-mkdir" and "-p" not in options)
        case "-touchz" | "-touch":
            return Touch(*about, paths(words), must_be_empty=name == "-touchz")
        case "pwd":
            return Say(*about, federation.uri(federation.locate(".")))
        case "cd":
            return Require(*about, paths(words), "a folder")
        case "-test":
            if len(options) != 1:
                raise SourceError("`fs -test` takes one of -e, -d, -f, -z and -s", span)
            return Require(*about, paths(words), _QUALITIES[options.pop()])
        case "ls" | "cat" | "-cat" | "-text" | "-count":
            return Show(*about, paths(words), form)
        case "-ls" | "-lsr":
            form = "-ls -d" if "-d" in options else "-ls -R" if name == "-lsr" or "-R" in options else "-ls"
            return Show(*about, paths(words), form, names_only="-C" in options)
        case "-du" | "-dus":
            return Show(*about, paths(words), "-du -s" if name == "-dus" or "-s" in options else "-du")
    sources = paths(words[:-1] or words, name == "-put" or name.endswith("FromLocal"))
    (target,) = paths(words[1:][-1:], name.startswith("-get") or name.endswith("ToLocal"))
    needs_folder = name.startswith("-") and len(words) > 1 and words[-1].value.endswith("/")
    if name in ("mv", "-mv", "-moveFromLocal"):
        return Copy(*about, _not_roots(sources), target, replaces=False, moves=True, needs_folder=needs_folder)
    merges_with = (b"\n" if "-nl" in options else b"") if name == "-getmerge" else None
    replaces = "-f" in options or not name.startswith("-") or name == "-getmerge"
    return Copy(*about, sources, target, replaces, merges_with=merges_with, needs_folder=needs_folder)


def _split(statement: syntax.Command) -> tuple[str, set[str], tuple[syntax.Text, ...]]:
    """The command's name in `_USAGE`, its options, and as many paths as it takes."""
    words = list(statement.words)
    name = next((each for each in _USAGE if each.lower() == statement.name), "")
    if statement.name == "fs":
        first = words.pop(0) if words else syntax.Text(statement.span, "")
        name, known = first.value, [each for each in _USAGE if each.startswith("-")]
        if name in _LEFT_TO_HADOOP:
            raise SourceError(f"`fs {name}` is not supported; run Hadoop's own `hadoop fs` with `sh`", first.span)
        if name not in known:
            raise SourceError(f"`fs` has no command `{name}`{suggestion(name, known, 'commands')}", first.span)
    usage = _USAGE[name]
    how = f"write `{' '.join(filter(None, ['fs' * name.startswith('-'), name, usage]))}`"
    options = set()
    while words and words[0].value.startswith("-"):
        option = words.pop(0)
        if f"[{option.value}]" not in usage:
            raise SourceError(f"there is no option `{option.value}` here; {how}", option.span)
        options.add(option.value)
    least = len(re.findall(r"(?<!\[)(?:PATH|TARGET)", usage))
    if len(words) < least or ("..." not in usage and len(words) > usage.count("PATH")):
        raise SourceError(how, statement.span)
    return name, options, tuple(words)


def _argument(word: syntax.Text, federation: Federation, is_local: bool) -> Argument:
    try:
        if not is_local:
            return Argument(federation.locate(word.value), word.span)
        if not word.value or "://" in (path := re.sub(r"^file:(//(?=/))?", "", word.value)):
            raise UsageError("this must be a path on this machine")
    except UsageError as error:
        raise SourceError(str(error), word.span) from None
    return Argument(Location(HERE if federation.file else federation.default_site, os.path.abspath(path)), word.span)


def _not_roots(paths: tuple[Argument, ...]) -> tuple[Argument, ...]:
    for each in paths:
        if each.location.path == "/":
            raise SourceError("this is the root of a site, which cannot be removed or moved", each.span)
    return paths
