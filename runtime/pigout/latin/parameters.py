"""The values of parameters, as the command line, a parameter file or `%declare` gives them."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from pigout.errors import UsageError, suggestion
from pigout.source import Source, SourceError, Span

Parameters: TypeAlias = dict[str, str]

NAME = r"_*[A-Za-z][A-Za-z0-9_]*"
REFERENCE = re.compile(rf"\\\$|\$\{{(?P<braced>{NAME})\}}|\$(?P<bare>{NAME})")
_ENCLOSED = r"""'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`"""
VALUE = rf"""(?P<value>{_ENCLOSED}|[^\s'"`]\S*)"""

_GAP = re.compile(r"(?:\s+|#.*)*+")
# Pig takes the rest of the line, spaces and all, unless the value begins with a word and a space.
_REST_OF_LINE = rf"""(?!{NAME}[ \t]+[^\s#])[^\s'"`#].*?"""
_ENTRY = re.compile(rf"(?P<name>{NAME})[ \t]*=[ \t]*(?P<value>{_ENCLOSED}|{_REST_OF_LINE})?(?=[ \t]*$|[ \t]+#)", re.M)


def read_parameters(
    assignments: Sequence[str], files: Sequence[Source], inherited: Mapping[str, str] | None = None
) -> Parameters:
    """As in Pig, the files are read first and then the `NAME=VALUE` words, and a later value wins."""
    given = list(map(_assignment, assignments))
    found = {**(inherited or {}), **{name: _unquoted(value) for name, value in given}}
    for source in files:
        position = 0
        while (gap := _GAP.match(source.text, position)) and gap.end() < len(source.text):
            if (entry := _ENTRY.match(source.text, gap.end())) is None:
                line = Span(source, gap.end(), f"{source.text}\n".index("\n", gap.end()))
                raise SourceError("expected `NAME = VALUE`; put quotes around a value with spaces", line)
            found[entry["name"]] = read_value(Span(source, *entry.span("value")), found) if entry["value"] else ""
            position = entry.end()
    for name, value in given:
        # A shell has often been over these already, so a `$` that names no parameter is kept.
        text = REFERENCE.sub(lambda each: found.get(each["braced"] or each["bare"], each[0].lstrip("\\")), value)
        found[name] = _output_of(text[1:-1]) if re.fullmatch(r"`[^`]*`", value) else _unquoted(text)
    return found


def _assignment(word: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not equals or not re.fullmatch(NAME, name.strip()):
        raise UsageError(f"`{word}` is not a parameter; write `-p NAME=VALUE`, with a name that starts with a letter")
    return name.strip(), value.lstrip() if name != name.rstrip() else value


def _unquoted(value: str) -> str:
    if len(value) > 1 and value[0] in "'\"" and re.fullmatch(_ENCLOSED, value):
        return value[1:-1].replace(f"\\{value[0]}", value[0])
    return value


def read_value(span: Span, known: Mapping[str, str]) -> str:
    """The value that `VALUE` matched, without its quotes and with the parameters in it replaced."""
    text, start, end = span.source.text, span.start, span.end
    quote = text[start] if text[start] in "'\"`" else ""
    start, end = start + len(quote), end - len(quote)
    parts = []
    for reference in REFERENCE.finditer(text, start, end):
        parts += [text[start : reference.start()], resolve(reference, span.source, known)]
        start = reference.end()
    parts.append(text[start:end])
    if quote == "`":
        try:
            return _output_of("".join(parts))
        except UsageError as error:
            raise SourceError(str(error), span) from None
    if quote:
        # Only the quote is unescaped here: the other escapes are read where the value is used.
        parts[::2] = [part.replace(f"\\{quote}", quote) for part in parts[::2]]
    return "".join(parts)


def _output_of(command: str) -> str:
    """Pig puts `exec` before the command, so nothing after its first `;` runs."""
    try:
        words = [shutil.which("bash") or "sh", "-c", f"exec {command}"]
        finished = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot run `{command}` for a parameter's value: {error}") from error
    if finished.returncode:
        said = os.fsdecode(finished.stderr).strip().rpartition("\n")[2]
        ending = f"exited with status {finished.returncode}{f': {said}' if said else ''}"
        raise UsageError(f"the command `{command}`, which gives a parameter's value, {ending}")
    return os.fsdecode(finished.stdout).strip()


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
