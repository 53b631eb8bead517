"""Translates a Java pattern, and works out for which texts RE2 gives Java's answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pigout_streaming.builtins.java_regex.characters import ANY, ASCII, LINE_BREAKS, NONE, Characters
from pigout_streaming.builtins.java_regex.scanner import Scanner

# RE2 refuses more than 1,000 repetitions, and patterns that compile to too much.
_RE2_SIZE_LIMIT = 1000
# Java's word boundaries know every alphabet, although its \w does not. An accent belongs to the letter before it.
_AFTER_WORD = r"(?<=_|[\p{L}\p{Nd}]\p{Mn}*)"
_BEFORE_WORD = r"(?=[\p{L}\p{Nd}_]|(?<=[\p{L}\p{Nd}]\p{Mn}*)\p{Mn})"


@dataclass(frozen=True)
class Piece:
    """A pattern, or a part of one."""

    python: str
    re2: str | None
    """None if RE2 cannot run it."""
    may_be_empty: bool = True
    misread: Characters = NONE
    """RE2 may give another answer for a text that holds one of these."""
    anchored: bool = False
    """Whether it looks at the characters around what it matches."""
    certain_groups: frozenset[int] = frozenset()
    """The groups that take part in every match."""
    literal: str | None = None
    """The only text that it matches, if that is plain to see."""
    size: int = 1


@dataclass(frozen=True)
class Translation:
    whole: Piece
    groups: Mapping[int, Piece]
    group_names: Mapping[str, int]


@lru_cache(maxsize=256)
def translate(pattern: str) -> Translation:
    """Raises PatternError for a pattern that is malformed, or whose meaning could not be kept."""
    return _Parser(pattern).parse()


class _Parser:
    def __init__(self, pattern: str) -> None:
        self._scanner = Scanner(pattern)
        self._opened = 0
        self._groups: dict[int, Piece] = {}
        self._names: dict[str, int] = {}

    def parse(self) -> Translation:
        whole = self._alternatives()
        if self._scanner.sees(r"\)"):
            raise self._scanner.malformed("a `)` that closes nothing")
        if whole.size > _RE2_SIZE_LIMIT:
            whole = replace(whole, re2=None)
        return Translation(whole, self._groups, self._names)

    def _alternatives(self) -> Piece:
        options = [self._sequence()]
        while self._scanner.take(r"\|"):
            options.append(self._sequence())
        if len(options) == 1:
            return options[0]
        return replace(_joined(options, "|"), may_be_empty=any(option.may_be_empty for option in options))

    def _sequence(self) -> Piece:
        pieces = []
        while not self._scanner.sees(r"[|)]|\Z"):
            if found := self._scanner.take(r"\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)"):
                self._set_flags(found[1], found[2])
            else:
                pieces.append(self._repeated(self._atom()))
        literals = [piece.literal for piece in pieces]
        return replace(
            _joined(pieces, ""),
            may_be_empty=all(piece.may_be_empty for piece in pieces),
            certain_groups=frozenset(group for piece in pieces for group in piece.certain_groups),
            literal=None if None in literals else "".join(filter(None, literals)),
        )

    def _repeated(self, piece: Piece) -> Piece:
        found = self._scanner.take(r"(?:[*+?]|\{([0-9]+)(?:,([0-9]*))?\})([?+]?)")
        if not found:
            return piece
        least = int(found[1] or found[0].startswith("+"))
        most = int(found[2] or least)
        if most < least:
            raise self._scanner.malformed(f"the backward range `{found[0]}`")
        # Engines disagree on when a loop that matches nothing stops.
        like_java = piece.re2 is not None and found[3] != "+" and not piece.may_be_empty
        return replace(
            piece,
            python=f"(?:{piece.python}){found[0]}",
            re2=f"(?:{piece.re2}){found[0]}" if like_java else None,
            may_be_empty=piece.may_be_empty or least == 0,
            certain_groups=piece.certain_groups if least else frozenset(),
            literal=None,
            size=piece.size * max(most, 1),
        )

    def _atom(self) -> Piece:
        scanner = self._scanner
        if scanner.take(r"\("):
            return self._group()
        if found := scanner.take(r"\\b\{g\}|\{[0-9]+(,[0-9]*)?\}"):
            raise scanner.unsupported(f"`{found[0]}` in that place")
        if found := scanner.take(r"[*+?{]"):
            raise scanner.malformed(f"a `{found[0]}` that repeats nothing; put a backslash before it to match it")
        if found := scanner.take(r"[$^]|\\[AbBzZ]"):
            return self._anchor(found[0])
        if scanner.take(r"\\X"):
            return Piece(r"\X", None, may_be_empty=False)
        if scanner.take(r"\\R"):
            return Piece(r"(?:\r\n|[\n-\r\x85\u2028\u2029])", None, may_be_empty=False)
        if found := scanner.take(r"\\([1-9])|\\k<(\w+)>"):
            return self._back_reference(int(found[1]) if found[1] else self._names.get(found[2], 0), bool(found[1]))
        if scanner.take(r"\."):
            return _one_of(ANY if "s" in scanner.flags else ~self._line_breaks())
        return _one_of(scanner.characters())

    def _group(self) -> Piece:
        scanner = self._scanner
        outer_flags = scanner.flags
        if found := scanner.take(r"\?(<?[=!]|>)"):
            body = self._alternatives()
            empty = body.may_be_empty or found[1] != ">"
            piece = Piece(f"({found[0]}{body.python})", None, may_be_empty=empty)
        elif found := scanner.take(r"\?([a-zA-Z]*)(?:-([a-zA-Z]*))?:"):
            self._set_flags(found[1], found[2])
            piece = _enclosed("(?:", self._alternatives())
        else:
            piece = self._capture()
        if not scanner.take(r"\)"):
            raise scanner.malformed("a `(` that is never closed")
        scanner.flags = outer_flags
        return piece

    def _capture(self) -> Piece:
        self._opened += 1
        number = self._opened
        if found := self._scanner.take(r"\?<([a-zA-Z][a-zA-Z0-9]*)>"):
            if self._names.setdefault(found[1], number) != number:
                raise self._scanner.malformed(f"two groups named `{found[1]}`")
        elif self._scanner.sees(r"\?"):
            raise self._scanner.malformed("an unknown kind of group after `(?`")
        body = self._groups[number] = self._alternatives()
        return replace(_enclosed("(", body), certain_groups=body.certain_groups | {number})

    def _back_reference(self, number: int, numbered: bool) -> Piece:
        # A further digit belongs to the number only while there is such a group.
        while numbered and (digits := "".join(str(n % 10) for n in range(self._opened + 1) if n // 10 == number)):
            if not (found := self._scanner.take(f"[{digits}]")):
                break
            number = 10 * number + int(found[0])
        if number not in self._groups:
            raise self._scanner.unsupported("a reference to a group that does not end before it")
        return Piece(rf"(?{'i' if 'i' in self._scanner.flags else ''}:\g<{number}>)", None)

    def _anchor(self, anchor: str) -> Piece:
        breaks = self._line_breaks()
        a_break = breaks.for_python()
        not_within_break = r"(?!(?<=\r)\n)" if "\r" in breaks else ""
        last_break = rf"(?:\r\n|{a_break})" if "\r" in breaks else a_break
        match anchor, "m" in self._scanner.flags:
            case (r"\A", _) | ("^", False):
                return Piece(r"\A", r"\A", anchored=True)
            case "^", True:
                return Piece(rf"(?:\A|(?<={a_break})){not_within_break}(?!\Z)", None)
            case r"\z", _:
                return Piece(r"\Z", r"\z", anchored=True)
            case (r"\Z", _) | ("$", False):
                return Piece(rf"(?={last_break}?\Z){not_within_break}", r"\z", misread=breaks, anchored=True)
            case "$", True:
                return Piece(rf"(?={a_break}|\Z){not_within_break}", r"\z", misread=breaks, anchored=True)
        if "U" in self._scanner.flags:
            return Piece(anchor, anchor, misread=~ASCII, anchored=True)
        edge = f"{_AFTER_WORD}(?!{_BEFORE_WORD})|(?!{_AFTER_WORD}){_BEFORE_WORD}"
        return Piece(f"(?{'=' if anchor[1] == 'b' else '!'}{edge})", anchor, misread=~ASCII, anchored=True)

    def _line_breaks(self) -> Characters:
        return Characters.of("\n") if "d" in self._scanner.flags else LINE_BREAKS

    def _set_flags(self, on: str, off: str | None) -> None:
        for flag in on + (off or ""):
            if flag not in "dimsuxU":
                raise (self._scanner.unsupported if flag == "c" else self._scanner.malformed)(f"the flag `{flag}`")
        on, off = (each.replace("U", "Uu") for each in (on, off or ""))
        self._scanner.flags = self._scanner.flags.union(on).difference(off)


def _one_of(characters: Characters) -> Piece:
    match characters.ranges:
        case [(first, last)] if first == last:
            literal: str | None = chr(first)
        case _:
            literal = None
    size = 1 + len(characters.ranges) // 10
    return Piece(characters.for_python(), characters.for_re2(), may_be_empty=False, literal=literal, size=size)


def _enclosed(opening: str, body: Piece) -> Piece:
    return replace(body, python=f"{opening}{body.python})", re2=None if body.re2 is None else f"{opening}{body.re2})")


def _joined(pieces: Sequence[Piece], between: str) -> Piece:
    misread = NONE
    for piece in pieces:
        misread |= piece.misread
    runnable = [piece.re2 for piece in pieces if piece.re2 is not None]
    return Piece(
        between.join(piece.python for piece in pieces),
        between.join(runnable) if len(runnable) == len(pieces) else None,
        misread=misread,
        anchored=any(piece.anchored for piece in pieces),
        size=max(1, sum(piece.size for piece in pieces)),
    )
