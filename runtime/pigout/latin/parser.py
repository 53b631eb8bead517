"""Runs the grammar's tables over a script's tokens. It does not recurse, so no nesting can overflow the stack."""

from dataclasses import dataclass
from typing import Any

from pigout.latin.builder import build
from pigout.latin.diagnosis import diagnose
from pigout.latin.substitution import Expansion
from pigout.latin.syntax import Syntax, Written
from pigout.latin.tables import Reduction, tables
from pigout.latin.tokens import END, Token, next_token
from pigout.source import SourceError, Span

MAX_DEPTH = 120
"""Every later step walks expressions by recursion."""


@dataclass(slots=True)
class _Parsed:
    values: list[Any]
    """One value, unless the rule is spliced into its parent."""
    span: Span | None
    depth: int


def parse_text(script: Expansion) -> list[Written]:
    parser = _Parser()
    seen: list[Token] = []
    while not seen or seen[-1].kind != END:
        token = next_token(script, seen[-1].end if seen else 0, parser.fits)
        if not parser.fits(token.kind):
            raise diagnose(seen, token, parser.expected())
        parser.feed(token)
        seen.append(token)
    return parser.statements()


class _Parser:
    def __init__(self) -> None:
        self._tables = tables()
        self._states = [self._tables.first_state]
        self._parsed: list[_Parsed] = []

    def fits(self, kind: str) -> bool:
        """Tries the reductions first: LALR tables allow some on tokens that cannot follow here."""
        actions = self._tables.actions
        height, top = len(self._states), self._states[-1:]
        while (action := actions[top[-1]].get(kind)) is not None and action < 0:
            reduction = self._tables.reductions[~action]
            if reduction.size >= len(top):
                height -= reduction.size - len(top) + 1
                top = [self._states[height - 1]]
            else:
                del top[len(top) - reduction.size :]
            top.append(actions[top[-1]][reduction.symbol])
            if top[-1] == self._tables.last_state:
                return True
        return action is not None

    def expected(self) -> set[str]:
        return {kind for kind in self._tables.actions[self._states[-1]] if kind == kind.upper() and self.fits(kind)}

    def feed(self, token: Token) -> None:
        actions = self._tables.actions
        while (action := actions[self._states[-1]][token.kind]) < 0:
            reduction = self._tables.reductions[~action]
            kept = len(self._parsed) - reduction.size
            self._parsed[kept:] = [_reduce(reduction, self._parsed[kept:], token.span)]
            self._states[kept + 1 :] = [actions[self._states[kept]][reduction.symbol]]
            if self._states[-1] == self._tables.last_state:
                return
        self._states.append(action)
        self._parsed.append(_Parsed([token], token.span, 0))

    def statements(self) -> list[Written]:
        return list(self._parsed[0].values[0])


def _reduce(reduction: Reduction, parts: list[_Parsed], next_span: Span) -> _Parsed:
    values: list[Any] = []
    for index in reduction.layout:
        values += [None] if index is None else parts[index].values
    spans = [part.span for part in parts if part.span]
    span = (spans[0] if len(spans) == 1 else Span(next_span.source, spans[0].start, spans[-1].end)) if spans else None
    depth = max((part.depth for part in parts), default=0)
    if reduction.builder.startswith("_") or (reduction.gives_way and len(values) == 1):
        return _Parsed(values, span, depth)
    place = span or next_span
    value = build(reduction.builder, values, place)
    # Parentheses hand on the node inside them, which adds no level.
    depth += isinstance(value, Syntax) and value.span is place
    if depth > MAX_DEPTH:
        message = f"this is nested more than {MAX_DEPTH} levels deep; split it into several statements"
        raise SourceError(message, place)
    return _Parsed([value], span, depth)
