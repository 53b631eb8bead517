"""Replaces a script's parameters, and remembers where each character came from."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

from pigout.latin.parameters import NAME, REFERENCE, VALUE, read_value, resolve
from pigout.source import Source, SourceError, Span

_LANDMARK = re.compile(
    r"(?P<comment>--[^\n]*|/\*[\s\S]*?(?:\*/|\Z))"
    r"|(?P<directive>%(?:declare|default)\b)"
    r"|(?P<macro>\bdefine\s+\w+\s*\()"
    r"|'(?:[^'\\\n]|\\.)*'?"
    rf"|{REFERENCE.pattern}",
    re.IGNORECASE,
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

    def __init__(self, source: Source, edits: list[tuple[int, int, str]]) -> None:
        self.source = source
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


def substitute(source: Source, parameters: Mapping[str, str]) -> Expansion:
    """As in Pig, `%declare` wins over a given parameter, which wins over `%default`."""
    known = dict(parameters)
    edits = []
    position = 0
    while landmark := _LANDMARK.search(source.text, position):
        span = Span(source, *landmark.span())
        position = span.end
        if landmark["macro"]:
            # A macro's body has parameters of its own, which would be reported as undefined.
            raise SourceError("defining a macro is not supported yet", Span(source, span.start, span.end - 1))
        if landmark["directive"]:
            position = _define(span, known)
            edits.append((span.start, position, ""))
        elif not landmark["comment"]:
            references = REFERENCE.finditer(source.text, span.start, span.end)
            edits += [(*each.span(), resolve(each, source, known)) for each in references]
    return Expansion(source, edits)


def _define(directive: Span, known: dict[str, str]) -> int:
    source = directive.source
    word = source.text[directive.start : directive.end].lower()
    definition = _DEFINITION.match(source.text, directive.end)
    if definition is None:
        raise SourceError(f"expected a name and a value, as in `{word} day '2024-05-01'`", directive)
    if word == "%declare" or definition["name"] not in known:
        known[definition["name"]] = read_value(Span(source, *definition.span("value")), known)
    return definition.end()
