"""Sets of characters. Spelling every class as ranges makes it mean the same to each engine."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache


@dataclass(frozen=True)
class Characters:
    ranges: tuple[tuple[int, int], ...] = ()
    """The first and last code points of each run, in order."""

    @staticmethod
    def of(text: str) -> Characters:
        return _merged((ord(each), ord(each)) for each in text)

    @staticmethod
    def between(*ends: str) -> Characters:
        """The runs whose first and last characters are given, as in `between("az", "09")`."""
        return _merged((ord(pair[0]), ord(pair[1])) for pair in ends)

    def __bool__(self) -> bool:
        return bool(self.ranges)

    def __contains__(self, character: str) -> bool:
        return any(first <= ord(character) <= last for first, last in self.ranges)

    def __or__(self, other: Characters) -> Characters:
        return _merged(self.ranges + other.ranges)

    def __invert__(self) -> Characters:
        edges = [-1, *(edge for run in self.ranges for edge in run), sys.maxunicode + 1]
        gaps = zip(edges[::2], edges[1::2], strict=True)
        return Characters(tuple((before + 1, after - 1) for before, after in gaps if after - before > 1))

    def __and__(self, other: Characters) -> Characters:
        return ~(~self | ~other)

    def in_any_case(self, beyond_ascii: bool) -> Characters:
        families = _case_families(0x1F000 if beyond_ascii else 0x80)
        return self | Characters.of("".join(family for family in families if any(each in self for each in family)))

    def for_python(self) -> str:
        runs = "".join(rf"\U{first:08x}-\U{last:08x}" for first, last in self.ranges)
        return f"[{runs}]" if runs else "(?!)"

    def for_re2(self) -> str:
        runs = "".join(rf"\x{{{first:x}}}-\x{{{last:x}}}" for first, last in self.ranges)
        return f"[{runs}]" if runs else r"[^\x00-\x{10ffff}]"


def _merged(ranges: Iterable[tuple[int, int]]) -> Characters:
    runs: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if runs and first <= runs[-1][1] + 1:
            runs[-1] = runs[-1][0], max(last, runs[-1][1])
        else:
            runs.append((first, last))
    return Characters(tuple(runs))


@cache
def _case_families(limit: int) -> list[str]:
    """The groups of characters below `limit` that differ only in case."""
    families: dict[str, str] = {}
    for character in map(chr, range(limit)):
        upper = character.upper()
        key = (upper if len(upper) == 1 else character).lower()[0]
        families[key] = families.get(key, "") + character
    return [family for family in families.values() if len(family) > 1]


NONE = Characters()
ANY = ~NONE
ASCII = Characters.between("\0\x7f")
LINE_BREAKS = Characters.of("\n\r\x85\u2028\u2029")

ESCAPED_CLASSES = {
    "d": Characters.between("09"),
    "h": Characters.of(" \t\xa0\u1680\u180e\u202f\u205f\u3000") | Characters.between("\u2000\u200a"),
    "s": Characters.of(" \t\n\v\f\r"),
    "v": LINE_BREAKS | Characters.of("\v\f"),
    "w": Characters.between("az", "AZ", "09", "__"),
}
_POSIX_CLASSES = {
    "ASCII": ASCII,
    "Alnum": Characters.between("az", "AZ", "09"),
    "Alpha": Characters.between("az", "AZ"),
    "Blank": Characters.of(" \t"),
    "Cntrl": Characters.between("\0\x1f", "\x7f\x7f"),
    "Digit": ESCAPED_CLASSES["d"],
    "Graph": Characters.between("!~"),
    "Lower": Characters.between("az"),
    "Print": Characters.between(" ~"),
    "Punct": Characters.between("!/", ":@", "[`", "{~"),
    "Space": ESCAPED_CLASSES["s"],
    "Upper": Characters.between("AZ"),
    "XDigit": Characters.between("af", "AF", "09"),
}
_IGNORABLE = r"\x00-\x08\x0e-\x1b\x7f-\x9f\p{Cf}"
_CASED = r"[\p{Lowercase}\p{Uppercase}\p{Lt}]"
# Classes for the `regex` package. Java takes these names after `Is`, in any case.
_PROPERTIES = {
    **dict.fromkeys(("ALPHABETIC", "ALPHA"), r"\p{Alphabetic}"),
    **dict.fromkeys(("LOWERCASE", "LOWER"), r"\p{Lowercase}"),
    **dict.fromkeys(("UPPERCASE", "UPPER"), r"\p{Uppercase}"),
    **dict.fromkeys(("CONTROL", "CNTRL"), r"\p{Cc}"),
    **dict.fromkeys(("PUNCTUATION", "PUNCT"), r"\p{P}"),
    **dict.fromkeys(("WHITE_SPACE", "WHITESPACE", "SPACE"), r"\p{White_Space}"),
    **dict.fromkeys(("HEX_DIGIT", "HEXDIGIT", "XDIGIT"), r"[\p{Nd}\p{Hex_Digit}]"),
    **dict.fromkeys(("JOIN_CONTROL", "JOINCONTROL"), r"\p{Join_Control}"),
    **dict.fromkeys(("NONCHARACTER_CODE_POINT", "NONCHARACTERCODEPOINT"), r"\p{Noncharacter_Code_Point}"),
    "ALNUM": r"[\p{Alphabetic}\p{Nd}]",
    "ASSIGNED": r"\P{Cn}",
    "BLANK": r"[\t\p{Zs}]",
    "DIGIT": r"\p{Nd}",
    "GRAPH": r"[^\p{Z}\p{Cc}\p{Cs}\p{Cn}]",
    "IDEOGRAPHIC": r"\p{Ideographic}",
    "LETTER": r"\p{L}",
    "PRINT": r"[^\p{Zl}\p{Zp}\p{Cc}\p{Cs}\p{Cn}]",
    "TITLECASE": r"\p{Lt}",
    "WORD": r"[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}]",
}
_JAVA_CLASSES = {
    **{f"java{name}": _PROPERTIES[name.upper()] for name in ("LowerCase", "UpperCase", "TitleCase")},
    **{f"java{name}": _PROPERTIES[name.upper()] for name in ("Alphabetic", "Digit", "Ideographic", "Letter")},
    "javaDefined": r"\P{Cn}",
    "javaISOControl": r"\p{Cc}",
    "javaIdentifierIgnorable": f"[{_IGNORABLE}]",
    "javaJavaIdentifierPart": rf"[\p{{L}}\p{{Nl}}\p{{Sc}}\p{{Pc}}\p{{Nd}}\p{{Mc}}\p{{Mn}}{_IGNORABLE}]",
    "javaJavaIdentifierStart": r"[\p{L}\p{Nl}\p{Sc}\p{Pc}]",
    "javaLetterOrDigit": r"[\p{L}\p{Nd}]",
    "javaMirrored": r"\p{Bidi_Mirrored}",
    "javaSpaceChar": r"\p{Z}",
    "javaUnicodeIdentifierPart": rf"[\p{{ID_Continue}}\u2e2f{_IGNORABLE}]",
    "javaUnicodeIdentifierStart": r"[\p{ID_Start}\u2e2f]",
    "javaWhitespace": r"(?:(?![\xa0\u2007\u202f])[\p{Z}\t-\r\x1c-\x1f])",
}
UNICODE_ESCAPES = {"d": "IsDigit", "s": "IsSpace", "w": "IsWord"}
"""What these escapes mean under the flag U."""


def named_class(name: str, any_case: bool, in_unicode: bool) -> Characters | None:
    r"""What `\p{name}` matches, if the name is known. `in_unicode` is the flag U."""
    if name in _POSIX_CLASSES and (name == "ASCII" or not in_unicode):
        return _POSIX_CLASSES[name].in_any_case(beyond_ascii=False) if any_case else _POSIX_CLASSES[name]
    if name in ("all", "L1", "IsASCII"):
        return {"all": ANY, "L1": Characters.between("\0\xff")}.get(name, ASCII)
    is_property = name.startswith("Is") or name in _POSIX_CLASSES
    if spelled := _PROPERTIES.get(name.removeprefix("Is").upper()) if is_property else _JAVA_CLASSES.get(name):
        return _matched_by(_CASED if any_case and spelled in _CASED else spelled)
    if not name.replace("=", "").replace("_", "").isalnum():
        return None
    if len(category := re.sub("^(Is|gc=|general_category=)", "", name)) <= 2 and category[:1].isupper():
        return _unicode_class("gc=LC" if any_case and category in ("Lu", "Ll", "Lt") else f"gc={category}")
    if name.startswith(("Is", "In")):
        return _unicode_class(f"{'script' if name.startswith('Is') else 'block'}={name[2:]}")
    return _unicode_class(name) if name.startswith(("script=", "sc=", "block=", "blk=")) else None


def _unicode_class(name: str) -> Characters | None:
    return _matched_by(rf"\p{{{name}}}")


@cache
def _matched_by(one_character: str) -> Characters | None:
    import regex

    try:
        runs = regex.compile(f"{one_character}+")
    except regex.error:
        return None
    every_character = "".join(map(chr, range(sys.maxunicode + 1)))
    return Characters(tuple((run.start(), run.end() - 1) for run in runs.finditer(every_character)))
