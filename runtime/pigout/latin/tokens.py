"""Splits a script into tokens."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from pigout.latin.extents import COMMENT, LINE_COMMANDS, LONG_QUOTED, QUOTED, end_of_body, words_of_line
from pigout.latin.substitution import Expansion
from pigout.source import Span
from pigout_streaming.model.types import Scalar

END = "$END"
STRAY = "$STRAY"
COMPARATORS = {"eq": "==", "neq": "!=", "lt": "<", "lte": "<=", "gt": ">", "gte": ">="}
TYPE_NAMES = tuple(Scalar)
WORD_CLASSES = frozenset(
    {
        "NAME",
        "CLASS_NAME",
        "POSITION",
        "NUMBER",
        "TEXT",
        "SCALAR_TYPE",
        "COMPARATOR",
        "COMMAND",
        "LINE",
        "BODY",
        "LONG_TEXT",
    }
)
"""The kinds of token in capitals that are not keywords."""

_WORD = r"[A-Za-z][A-Za-z0-9_]*"
_GAP = re.compile(rf"(?:\s+|{COMMENT})*+")
_TOKEN = re.compile(
    rf"(?P<CLASS_NAME>{_WORD}(?:\.{_WORD})*+(?:\${_WORD})++|{_WORD}(?:\.{_WORD})++(?=\s*\())"
    rf"|(?P<NAME>{_WORD}(?:::{_WORD})*)"
    r"|(?P<POSITION>\$[0-9]+)"
    r"|(?P<NUMBER>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:(?i:BI|BD|L|F)\b)?)"
    rf"|(?P<TEXT>{QUOTED})"
    r"|(?P<COMMAND>`[^`]*`)"
    r"|(?P<COMPARATOR>[=!<>]=|<(?!>)|>)"
    r"|(?P<punctuation>=>|\.\.|/(?!\*)|[-+*%=;,.:?#@()\[\]{}])"
    r"""|"[^"\n]*"|/\*|<>|&&|\|\||\w+|."""
)
_LONG_TEXT = re.compile(LONG_QUOTED)
_AFTER_ALIAS = re.compile(r"=(?![=>])")
_AFTER_NAME = {"RANK": ";", "CUBE": ";", "SCALAR_TYPE": ":", "TUPLE": ":", "BAG": ":", "MAP": ":"}
"""What follows one of these words only when it is a name."""
_SHORTCUTS = {"d": "dump", "de": "describe", "e": "explain", "i": "illustrate", "q": "quit"}
_SHORTCUT = re.compile(rf"\\({'|'.join(_SHORTCUTS)})\b")
_NOT_A_COMMAND = re.compile(r"\s*(?:=(?!>)|,)|[ \t]*\(")


@dataclass(frozen=True)
class Token:
    kind: str
    """A class such as NAME, a keyword in capitals, or the punctuation itself."""
    text: str
    span: Span
    end: int
    """Where the token ends in the expanded text."""
    words: tuple["Token", ...] = ()
    """The rest of a LINE."""


def next_token(script: Expansion, position: int, fits: Callable[[str], bool]) -> Token:
    """The token after `position`. A word is a keyword only where that `fits`, so `group` and `all` can be names."""
    start = _skip_gap(script.text, position)
    found = _TOKEN.match(script.text, start)
    if found is None:
        return Token(END, "", script.span(start, start), start)
    text, kind = found[0], found.lastgroup or STRAY
    if kind == "NAME" and (line := _line(script, found, fits)):
        return line
    if text == "\\" and fits("LINE") and (shortcut := _SHORTCUT.match(script.text, start)):
        return _with_words(script, _SHORTCUTS[shortcut[1]], *shortcut.span())
    if text == "{" and fits("BODY") and (end := end_of_body(script.text, start)):
        return Token("BODY", text, script.span(start, end), end)
    if text == "'" and fits("LONG_TEXT") and (long := _LONG_TEXT.match(script.text, start)):
        return Token("LONG_TEXT", long[0], script.span(*long.span()), long.end())
    if kind == "punctuation":
        kind = text
    elif kind == "NAME" and fits(keyword := _keyword(text)):
        after = _skip_gap(script.text, found.end())
        is_name = _AFTER_ALIAS.match(script.text, after) or script.text[after : after + 1] == _AFTER_NAME.get(keyword)
        kind = "NAME" if is_name and fits("NAME") else keyword
    return Token(kind, text, script.span(*found.span()), found.end())


def _line(script: Expansion, first: re.Match[str], fits: Callable[[str], bool]) -> Token | None:
    """DUMP and DESCRIBE are lines only when they stand alone, since they may also take an operator."""
    name = first[0].lower()
    if name not in (*LINE_COMMANDS, "dump", "describe") or _NOT_A_COMMAND.match(script.text, first.end()):
        return None
    line = _with_words(script, first[0], *first.span())
    return None if not fits("LINE") or (line.words and name not in LINE_COMMANDS) else line


def _with_words(script: Expansion, name: str, start: int, end: int) -> Token:
    found = words_of_line(script.text, end)
    words = tuple(Token("WORD", each[0], script.span(*each.span()), each.end()) for each in found)
    end = found[-1].end() if found else end
    return Token("LINE", name, script.span(start, end), end, words)


def _skip_gap(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _keyword(word: str) -> str:
    if word.lower() in TYPE_NAMES:
        return "SCALAR_TYPE"
    if word.lower() in COMPARATORS:
        return "COMPARATOR"
    return "NAME" if word.upper() in WORD_CLASSES else word.upper()
