"""The values of parameters, as the command line, a parameter file or `%declare` gives them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from pigout.errors import UsageError, suggestion
from pigout.source import Source, SourceError, Span

Parameters: TypeAlias = dict[str, str]

NAME = r"_*[A-Za-z][A-Za-z0-9_]*"
REFERENCE = re.compile(rf"\\\$|\$\{{(?P<braced>{NAME})\}}|\$(?P<bare>{NAME})")
VALUE = r"""(?P<value>'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`[^`]*`|[^\s'"`]\S*)"""

_FILE_LINE = re.compile(rf"\s*(?P<name>{NAME})\s*=\s*{VALUE}?\s*(?:#.*)?")


def read_parameters(assignments: Sequence[str], files: Sequence[Path]) -> Parameters:
    """`NAME=VALUE` words win over files, and a later value over an earlier one."""
    given = dict(map(_assignment, assignments))
    found = dict(given)
    for path in files:
        source = Source.read(path)
        for line in re.finditer(r"(?m)^[^\S\n]*[^#\s].*", source.text):
            entry = _FILE_LINE.fullmatch(source.text, *line.span())
            if entry is None:
                message = "expected `NAME = VALUE`; put quotes around a value with spaces"
                raise SourceError(message, Span(source, *line.span()))
            if entry["name"] not in given:
                found[entry["name"]] = read_value(Span(source, *entry.span("value")), found) if entry["value"] else ""
    return found


def _assignment(word: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not equals or not re.fullmatch(NAME, name.strip()):
        raise UsageError(f"`{word}` is not a parameter; write `-p NAME=VALUE`, with a name that starts with a letter")
    is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    return name.strip(), value[1:-1] if is_quoted else value


def read_value(span: Span, known: Mapping[str, str]) -> str:
    """A value that `VALUE` matched, without its quotes and with the parameters in it replaced."""
    text, start, end = span.source.text, span.start, span.end
    if text[start] == "`":
        raise SourceError("a `command` as a parameter's value is not supported yet; pass its output with `-p`", span)
    quote = text[start] if text[start] in "'\"" else ""
    start, end = start + len(quote), end - len(quote)
    parts = []
    for reference in REFERENCE.finditer(text, start, end):
        parts += [text[start : reference.start()], resolve(reference, span.source, known)]
        start = reference.end()
    parts.append(text[start:end])
    if quote:
        # Only the quote is unescaped here: the other escapes are read where the value is used.
        parts[::2] = [part.replace(f"\\{quote}", quote) for part in parts[::2]]
    return "".join(parts)


def resolve(reference: re.Match[str], source: Source, known: Mapping[str, str]) -> str:
    """What a match of `REFERENCE` stands for."""
    name = reference["braced"] or reference["bare"]
    if name is None:
        return "$"
    if name not in known:
        nearest = suggestion(name, known)
        fix = f"pass `-p {name}=VALUE`, or write `\\$` for a dollar sign"
        message = f"the parameter `{name}` has no value; {fix}{nearest if nearest.endswith('?') else ''}"
        raise SourceError(message, Span(source, *reference.span()))
    return known[name]
