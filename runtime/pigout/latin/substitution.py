"""Replaces a script's parameters, and remembers where each character came from."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

from pigout.latin.extents import LINE_COMMANDS, LONG_QUOTED, end_of_body, words_of_line
from pigout.latin.parameters import NAME, REFERENCE, VALUE, Parameters, read_value, resolve
from pigout.source import Source, SourceError, Span

_LANDMARK = re.compile(
    r"(?P<comment>--[^\n]*|#![^\n]*|/\*[\s\S]*?(?:\*/|\Z))"
    r"|(?P<directive>%(?:declare|default)\b)"
    r"|(?P<macro>\bdefine\s+\w+\s*\()"
    rf"|(?P<line>(?:^|;)[ \t]*(?:{'|'.join(sorted(LINE_COMMANDS))})(?=[ \t]+[^=,(\s]))"
    rf"|[(,]\s*{LONG_QUOTED}"
    r"|'(?:[^'\\\n]|\\.)*'?|`[^`]*`"
    rf"|{REFERENCE.pattern}",
    re.IGNORECASE | re.MULTILINE,
)
_DEFINITION = re.compile(rf"[ \t]+(?P<name>{NAME})[ \t]+{VALUE}[ \t]*;?")


@dataclass(frozen=True)
class _Piece:
    offset: int
    """Where the piece starts in the expanded text."""
    start: int
    end: int
    is_copy: bool


class Expansion:
    """A script's text with its parameters replaced and its `%declare` and `%default` lines gone."""

    def __init__(self, source: Source, edits: list[tuple[int, int, str]], parameters: Parameters) -> None:
        self.source = source
        self.parameters = parameters
        """The values at the end of the text, which are the ones that a macro's body sees."""
        self._pieces: list[_Piece] = []
        parts: list[str] = []
        offset = done = 0
        for start, end, replacement in edits:
            self._pieces += [_Piece(offset, done, start, True), _Piece(offset + start - done, start, end, False)]
            parts += [source.text[done:start], replacement]
            offset += start - done + len(replacement)
            done = end
        self._pieces.append(_Piece(offset, done, len(source.text), True))
        self.text = "".join([*parts, source.text[done:]])

    def span(self, start: int, end: int) -> Span:
        """The user's own text for a range of `text`. Any part of a parameter's value maps to all of its `$name`."""
        first, last = self._piece(start), self._piece(max(start, end - 1))
        return Span(
            self.source,
            first.start + start - first.offset if first.is_copy else first.start,
            last.start + end - last.offset if last.is_copy else last.end,
        )

    def _piece(self, offset: int) -> _Piece:
        return self._pieces[bisect_right(self._pieces, offset, key=lambda piece: piece.offset) - 1]


def substitute(source: Source, parameters: Mapping[str, str], start: int = 0, end: int | None = None) -> Expansion:
    """As in Pig, `%declare` wins over a given parameter, which wins over `%default`."""
    known, text = dict(parameters), source.text[:end]
    edits = [(0, start, "")]
    position = start
    while landmark := _LANDMARK.search(text, position):
        position = landmark.end()
        if landmark["macro"]:
            # A macro's body has parameters of its own, so it waits for a call.
            position = end_of_body(text, position) or len(text)
        elif landmark["directive"]:
            position = _define(Span(source, *landmark.span()), known)
            edits.append((landmark.start(), position, ""))
        elif not landmark["comment"]:
            # In a command's words, `/*` is a glob and a lone quote is itself.
            for part in words_of_line(text, position) if landmark["line"] else [landmark]:
                references = REFERENCE.finditer(text, *part.span())
                edits += [(*each.span(), resolve(each, source, known)) for each in references]
                position = part.end()
    return Expansion(source, [*edits, (len(text), len(source.text), "")], known)


def _define(directive: Span, known: dict[str, str]) -> int:
    source = directive.source
    word = source.text[directive.start : directive.end].lower()
    definition = _DEFINITION.match(source.text, directive.end)
    if definition is None:
        raise SourceError(f"expected a name and a value, as in `{word} day '2024-05-01'`", directive)
    if word == "%declare" or definition["name"] not in known:
        known[definition["name"]] = read_value(Span(source, *definition.span("value")), known)
    return definition.end()
