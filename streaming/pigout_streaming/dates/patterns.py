"""Joda-Time's patterns, such as `dd/MMM/yyyy:HH:mm:ss Z`, as sequences of plain texts and fields."""

import re
from dataclasses import dataclass
from functools import lru_cache

from pigout_streaming.dates.gregorian import BadDate

_LETTERS = "GCYxweEyDMdaKhHkmsSzZ"
_NUMERIC_LETTERS = "CYxweyDdKhHkmsS"


@dataclass(frozen=True)
class Part:
    letter: str
    count: int
    is_crowded: bool = False
    """Whether a number follows at once, so that a year takes no more digits than it has letters."""

    @property
    def is_numeric(self) -> bool:
        return self.letter in _NUMERIC_LETTERS or (self.letter == "M" and self.count < 3)

    @property
    def is_short_year(self) -> bool:
        return self.letter in "yYx" and self.count == 2


@lru_cache(maxsize=256)
def parts_of(pattern: str) -> tuple[Part | str, ...]:
    if not pattern:
        raise BadDate("the pattern is empty")
    parts: list[Part | str] = []
    for token in re.finditer(r"([A-Za-z])\1*|(?:''|'(?:''|[^'])*'?|[^A-Za-z'])+", pattern):
        if not token[1]:
            parts.append(re.sub("''?", lambda quotes: quotes[0][1:], token[0]))
            continue
        if token[1] not in _LETTERS:
            raise BadDate(f"the pattern `{pattern}` has the unknown letter {token[1]}; put plain text in quotes")
        part = Part(token[1], len(token[0]))
        if part.is_numeric and parts and isinstance(before := parts[-1], Part):
            parts[-1] = Part(before.letter, before.count, is_crowded=True)
        parts.append(part)
    return tuple(parts)
