"""Java's ways of searching, replacing and splitting with a pattern."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from pigout_streaming.builtins.java_regex.translation import translate

if TYPE_CHECKING:
    import regex


class BadReplacement(ValueError):
    """Java finds this out only when the pattern first matches."""


@lru_cache(maxsize=256)
def compiled(pattern: str) -> regex.Pattern[str]:
    import regex

    return regex.compile(translate(pattern).whole.python)


def find_all(text: str, pattern: str) -> Iterator[regex.Match[str]]:
    """After an empty match Java moves on a character, where Python tries the same place for a longer one."""
    search, position = compiled(pattern).search, 0
    while position <= len(text) and (found := search(text, position)):
        yield found
        position = found.end() + (found.start() == found.end())


def replace_all(text: str, pattern: str, replacement: str) -> str:
    pieces, position = [], 0
    for found in find_all(text, pattern):
        pieces.append(text[position : found.start()])
        pieces += (part if isinstance(part, str) else found[part] or "" for part in parts_of(replacement, pattern))
        position = found.end()
    return "".join(pieces) + text[position:]


@lru_cache(maxsize=256)
def parts_of(replacement: str, pattern: str) -> tuple[str | int, ...]:
    """A replacement as plain texts and the numbers of groups."""
    translation = translate(pattern)
    parts: list[str | int] = []
    for found in re.finditer(r"(?s)\\(.)|([^\\$]+)|\$([0-9]+)|\$\{(\w+)\}|.", replacement):
        escaped, plain, digits, name = found.groups()
        if escaped or plain:
            parts.append(escaped or plain)
        elif digits and int(digits[0]) <= len(translation.groups):
            # The number is the longest one that names a group.
            length = max(n for n in range(1, len(digits) + 1) if int(digits[:n]) <= len(translation.groups))
            parts += int(digits[:length]), digits[length:]
        elif name in translation.group_names:
            parts.append(translation.group_names[name])
        else:
            raise BadReplacement("the replacement is null, has a `$` that names no group, or ends in a backslash")
    return tuple(parts)


def split(text: str, pattern: str, limit: int) -> list[str]:
    """At most `limit` pieces if that is positive. A limit of 0 drops the empty pieces at the end."""
    pieces: list[str] = []
    position = 0
    for found in find_all(text, pattern):
        if len(pieces) == limit - 1:
            break
        if found.end() > 0:
            pieces.append(text[position : found.start()])
            position = found.end()
    if not pieces:
        return [text]
    pieces.append(text[position:])
    while limit == 0 and pieces and not pieces[-1]:
        pieces.pop()
    return pieces
