"""Respells Python 2 so that Python 3 can parse it. Every statement stays on its line."""

import re
from collections.abc import Iterator
from itertools import pairwise

PATTERN_PREFIX = "__pattern_"
"""Begins the name that stands for a tuple among a function's parameters. The tuple's text follows in hexadecimal."""

_QUOTED = "|".join(rf"{quote * 3}(?:\\.|[^\\])*?{quote * 3}|{quote}(?:\\.|[^\\\n{quote}])*{quote}" for quote in "'\"")
_TOKEN = re.compile(
    rf"(?s)(?i:[ub]?r?)(?:{_QUOTED})|#[^\n]*|(?:[ \t\f]|\\\n)+|(?:\d*\.\d+|\d+\.?)[eE][-+]?\d+|\d*\.\d+|\w+|<>|>>|."
)
_DEPTHS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def respelled(source: str, encoding: str = "utf-8") -> str:
    """`encoding` is that of the file, whose bytes a plain string literal holds."""
    futures = set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^from\s+__future__\s+import(\s*\([^)]*|.*)", source))))
    lines = []
    for tokens in _logical_lines(source):
        line = _Line([_literal(token, encoding, "unicode_literals" in futures) for token in tokens])
        lines.append(line.respelled(prints="print_function" not in futures))
    return "".join(lines)


def _logical_lines(source: str) -> Iterator[list[str]]:
    tokens: list[str] = []
    depth, in_backticks = 0, False
    for token in _TOKEN.findall(source):
        if token == "`":
            in_backticks = not in_backticks
            if in_backticks:
                tokens.append(" repr" if tokens and tokens[-1].isalnum() else "repr")
            token = "(" if in_backticks else ")"
        # Python 2 lets tabs and spaces mix, with a tab stop every eight columns.
        tokens.append(token.expandtabs(8) if not tokens and token.isspace() else token)
        depth += _DEPTHS.get(token, 0)
        if token == "\n" and depth <= 0:
            yield tokens
            tokens, depth = [], 0
    yield tokens


def _literal(token: str, encoding: str, is_unicode: bool) -> str:
    if number := re.fullmatch(r"(0[0-7]+)[lL]?|(\d+|0[xXoObB][0-9a-fA-F]+)[lL]", token):
        return f"0o{number[1]}" if number[1] else number[2]
    if not (string := re.fullmatch(r"""(?is)([ub]?)(r?)(['"].+)""", token)):
        return "!=" if token == "<>" else token
    kind, raw, body = string[1].lower(), string[2], string[3]
    if kind == "u" or (is_unicode and not kind):
        if raw:
            body = re.sub(r"\\u([0-9a-fA-F]{4})|\\.", lambda each: chr(int(each[1], 16)) if each[1] else each[0], body)
        return raw + body
    if not raw:
        body = re.sub(r"\\.", lambda each: "\\" + each[0] if each[0][1] in "uUN" else each[0], body)
    return raw + body.encode(encoding).decode("latin-1")


class _Line:
    """A logical line. Edits replace tokens in place, so positions hold throughout."""

    def __init__(self, tokens: list[str]) -> None:
        self._tokens = tokens
        self._closings: list[int] = []
        self._words = [index for index, token in enumerate(tokens) if token.strip(" \t\f\n\\") and token[0] != "#"]

    def respelled(self, prints: bool) -> str:
        for position in range(len(self._words)):
            if position and self._word(position - 1) == ".":
                continue
            match self._word(position):
                case "print" if prints:
                    self._print(position)
                case "exec" if self._word(position + 1) != "(":
                    rest = self._outermost(position + 1, ";")
                    self._replace_first(rest, "in", ",")
                    self._enclose(position, "exec(")
                case "raise" if "," in map(self._word, self._outermost(position + 1, ";")):
                    self._enclose(position, "raise __py2__.exception(")
                case "except":
                    self._replace_first(self._outermost(position + 1, ":"), ",", " as ")
                case "def":
                    self._parameters(position + 3, ")")
                case "lambda":
                    self._parameters(position + 1, ":")
        return "".join(token + ")" * self._closings.count(index) for index, token in enumerate(self._tokens))

    def _word(self, position: int) -> str:
        return self._tokens[self._words[position]] if position < len(self._words) else ""

    def _set(self, position: int, text: str) -> None:
        self._tokens[self._words[position]] = text

    def _outermost(self, start: int, stop: str) -> list[int]:
        """The positions, from `start` up to the word `stop`, that are not between brackets."""
        positions, depth = [], 0
        for position in range(start, len(self._words)):
            word = self._word(position)
            if depth == 0 and word == stop:
                break
            change = _DEPTHS.get(word, 0)
            if depth + min(change, 0) == 0:
                positions.append(position)
            depth += change
        return positions

    def _replace_first(self, positions: list[int], old: str, new: str) -> None:
        if found := [position for position in positions if self._word(position) == old]:
            self._set(found[0], new)

    def _enclose(self, position: int, opening: str) -> None:
        """Makes a call of the statement that begins with a keyword."""
        end = max([position, *self._outermost(position + 1, ";")])
        self._set(position, opening)
        self._closings.append(self._words[end])

    def _print(self, position: int) -> None:
        rest = self._outermost(position + 1, ";")
        ending = repr(" " if rest and self._word(rest[-1]) == "," else "\n")
        if self._word(position + 1) == ">>":
            self._set(position + 1, "")
            self._enclose(position, f"__py2__.print_({ending}, ")
        else:
            self._enclose(position, f"__py2__.print_({ending}, None, ")

    def _parameters(self, start: int, stop: str) -> None:
        positions = self._outermost(start, stop)
        for first, last in pairwise(positions):
            if self._word(first) == "(" and (first == start or self._word(first - 1) == ","):
                pattern = "".join(map(self._word, range(first, last + 1)))
                for position in range(first, last + 1):
                    self._set(position, "")
                self._set(first, f" {PATTERN_PREFIX}{pattern.encode().hex()}__")
