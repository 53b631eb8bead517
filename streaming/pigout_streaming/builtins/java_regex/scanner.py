"""Reads the parts of a Java pattern that stand for one character: literals, escapes and classes."""

import re
import sys
import unicodedata

from pigout_streaming.builtins.java_regex.characters import ESCAPED_CLASSES, UNICODE_ESCAPES, Characters, named_class
from pigout_streaming.builtins.utf16 import from_units

_CONTROLS = {"a": "\a", "e": "\x1b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}


class PatternError(ValueError):
    """A pattern cannot be used."""


class MalformedPattern(PatternError):
    """Java refuses the pattern too."""


class Scanner:
    def __init__(self, pattern: str) -> None:
        self.flags: frozenset[str] = frozenset()
        self._pattern = pattern
        self._text = re.sub(r"(?s)\\Q(.*?)(?:\\E|\Z)|\\.", _unquoted, pattern)
        self._position = 0

    def malformed(self, problem: str) -> PatternError:
        return MalformedPattern(f"the regular expression `{self._pattern}` has {problem}")

    def unsupported(self, construct: str) -> PatternError:
        return PatternError(f"the regular expression `{self._pattern}` has {construct}, which is not supported")

    def sees(self, expected: str) -> bool:
        self._skip_comments()
        return re.compile(expected).match(self._text, self._position) is not None

    def take(self, expected: str) -> re.Match[str] | None:
        """Moves past what comes next, if it matches the Python pattern `expected`."""
        self._skip_comments()
        if found := re.compile(expected).match(self._text, self._position):
            self._position = found.end()
        return found

    def _skip_comments(self) -> None:
        if "x" in self.flags and (found := re.compile(r"(?a)(\s|#[^\n\r]*)+").match(self._text, self._position)):
            self._position = found.end()

    def characters(self) -> Characters:
        """The characters that the next literal, escape or class matches."""
        if self.take(r"\["):
            return self._class()
        member = self._member()
        return self._cased(Characters.of(member)) if isinstance(member, str) else member

    def _class(self) -> Characters:
        negated = self.take(r"\^")
        matched = self._union()
        while self.take("&&"):
            if self.sees(r"[\]&]"):
                raise self.unsupported("`&&` with nothing after it")
            matched &= self._union()
        self.take(r"\]")
        return ~matched if negated else matched

    def _union(self) -> Characters:
        if self.sees("&&"):
            raise self.unsupported("`&&` with nothing before it")
        # The first member may be `]`.
        matched = self._run()
        while not self.sees(r"\]|&&"):
            matched |= self._run()
        return matched

    def _run(self) -> Characters:
        if self.sees(r"\Z"):
            raise self.malformed("a `[` that is never closed")
        if self.take(r"\["):
            return self._class()
        first = self._member()
        if not isinstance(first, str):
            return first
        last = self._member() if self.take(r"-(?![\[\]]|\Z)") else first
        if not isinstance(last, str) or last < first:
            raise self.malformed(f"a range from `{first}` that does not end at a later character")
        return self._cased(Characters.between(first + last))

    def _member(self) -> str | Characters:
        if found := self.take(r"[^\\]|\\[^a-zA-Z0-9]"):
            return found[0][-1]
        if found := self.take(r"\\([aefnrt])"):
            return _CONTROLS[found[1]]
        if found := self.take(r"(?s)\\c(.)"):
            return chr(ord(found[1]) ^ 64)
        if found := self.take(r"\\0([0-3][0-7]{2}|[0-7]{1,2})"):
            return chr(int(found[1], 8))
        if found := self.take(r"\\u([dD][89abAB][0-9a-fA-F]{2})\\u([dD][c-fC-F][0-9a-fA-F]{2})"):
            return from_units(chr(int(found[1], 16)) + chr(int(found[2], 16)))
        if found := self.take(r"\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|x\{([0-9a-fA-F]+)\})"):
            if (code := int(found[1] or found[2] or found[3], 16)) > sys.maxunicode:
                raise self.malformed(f"`{found[0]}`, which is beyond Unicode")
            return chr(code)
        if found := self.take(r"\\N\{([^}]*)\}"):
            try:
                return unicodedata.lookup(found[1].strip())
            except KeyError:
                raise self.malformed(f"`{found[0]}`, which names no character") from None
        return self._escaped_class()

    def _escaped_class(self) -> Characters:
        if found := self.take(r"\\([dDhHsSvVwW])"):
            name = UNICODE_ESCAPES.get(found[1].lower()) if "U" in self.flags else None
            matched = (named_class(name, False, True) if name else None) or ESCAPED_CLASSES[found[1].lower()]
        elif found := self.take(r"\\([pP])(?:\{([^}]*)\}|(\w))"):
            if (named := named_class(found[2] or found[3] or "", "i" in self.flags, "U" in self.flags)) is None:
                raise self.unsupported(f"the class `{found[0]}`")
            matched = named
        elif found := self.take(r"\\[GX]"):
            raise self.unsupported(f"`{found[0]}`")
        elif found := self.take(r"\\."):
            raise self.malformed(f"the unknown or incomplete escape `{found[0]}`")
        else:
            raise self.malformed("a backslash at its end")
        return ~matched if found[1].isupper() else matched

    def _cased(self, characters: Characters) -> Characters:
        return characters.in_any_case(beyond_ascii="u" in self.flags) if "i" in self.flags else characters


def literally(text: str) -> str:
    """A Java pattern that matches just the text."""
    return "".join(rf"\x{{{ord(each):x}}}" for each in text)


def _unquoted(escape: re.Match[str]) -> str:
    return escape[0] if escape[1] is None else literally(escape[1])
