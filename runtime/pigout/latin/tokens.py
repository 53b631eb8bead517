"""Splits a script into tokens."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from pigout.latin.substitution import Expansion
from pigout.source import Span
from pigout_streaming.model.types import Scalar

END = "$END"
STRAY = "$STRAY"
COMPARATORS = {"eq": "==", "neq": "!=", "lt": "<", "lte": "<=", "gt": ">", "gte": ">="}
TYPE_NAMES = tuple(Scalar)
WORD_CLASSES = frozenset(
    {"NAME", "CLASS_NAME", "POSITION", "NUMBER", "TEXT", "SCALAR_TYPE", "COMPARATOR", "SETTING", "COMMAND"}
)
"""The kinds of token in capitals that are not keywords."""

_WORD = r"[A-Za-z][A-Za-z0-9_]*"
_GAP = re.compile(r"(?:\s+|--[^\n]*|/\*[\s\S]*?\*/)*+")
_TOKEN = re.compile(
    rf"(?P<CLASS_NAME>{_WORD}(?:\.{_WORD})++(?=\s*\())"
    rf"|(?P<NAME>{_WORD}(?:::{_WORD})*)"
    r"|(?P<POSITION>\$[0-9]+)"
    r"|(?P<NUMBER>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:(?i:BI|BD|L|F)\b)?)"
    r"|(?P<TEXT>'(?:[^'\\\n]|\\.)*+')"
    r"|(?P<COMMAND>`[^`]*`)"
    r"|(?P<COMPARATOR>[=!<>]=|<(?!>)|>)"
    r"|(?P<punctuation>=>|\.\.|/(?!\*)|[-+*%=;,.:?#@()\[\]{}])"
    r"""|"[^"\n]*"|/\*|<>|&&|\|\||\w+|."""
)
_SETTING = re.compile(r"""'(?:[^'\\\n]|\\.)*+'|"[^"\n]*"|[^\s;'"]+""")
_AFTER_ALIAS = re.compile(r"=(?![=>])")


@dataclass(frozen=True)
class Token:
    kind: str
    """A class such as NAME, a keyword in capitals, or the punctuation itself."""
    text: str
    span: Span
    end: int
    """Where the token ends in the expanded text."""


def next_token(script: Expansion, position: int, fits: Callable[[str], bool]) -> Token:
    """The token after `position`. A word is a keyword only where that `fits`, so `group` and `all` can be names."""
    start = _skip_gap(script.text, position)
    if fits("SETTING") and (found := _SETTING.match(script.text, start)):
        return Token("SETTING", found[0], script.span(*found.span()), found.end())
    found = _TOKEN.match(script.text, start)
    if found is None:
        return Token(END, "", script.span(start, start), start)
    text, kind = found[0], found.lastgroup or STRAY
    if kind == "punctuation":
        kind = text
    elif kind == "NAME" and fits(keyword := _keyword(text)):
        is_assigned = _AFTER_ALIAS.match(script.text, _skip_gap(script.text, found.end()))
        kind = "NAME" if is_assigned and fits("NAME") else keyword
    return Token(kind, text, script.span(*found.span()), found.end())


def _skip_gap(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _keyword(word: str) -> str:
    if word.lower() in TYPE_NAMES:
        return "SCALAR_TYPE"
    if word.lower() in COMPARATORS:
        return "COMPARATOR"
    return "NAME" if word.upper() in WORD_CLASSES else word.upper()
