r"""Pig gives a simple constant pattern of MATCHES to an automaton library, which reads it differently from Java.

There `.` matches a line break too, `"..."` quotes its text, and `\t` is the letter t.
"""

import re

from pigout_streaming.builtins.java_regex.scanner import literally

_NEEDS_JAVA = re.compile(r"&&|[?*+}][?+]|[$^]|\(\?|\[[^\]]*\[|\\[0-9aexucQwWdDsSpPbBAGzZ]")
_SPECIAL = re.compile(r'(?s)\\(.)|"([^"]*)"|(\[(?:\\.|.)(?:\\.|[^\]\\])*\])|(")')


def as_java(pattern: str) -> str | None:
    """The Java pattern that means what the automaton would, or None if Pig uses Java for this one."""
    if _NEEDS_JAVA.search(re.sub(r"(?s)\\[^a-zA-Z0-9]", "_", pattern)):
        return None
    if any(found[4] for found in _SPECIAL.finditer(pattern)):
        return None
    return "(?s)" + _SPECIAL.sub(_respelled, pattern)


def _respelled(found: re.Match[str]) -> str:
    escaped, quoted, members, _ = found.groups()
    if members:
        return re.sub(r"(?s)\\(.)", lambda member: literally(member[1]), members)
    return literally(escaped) if escaped else f"(?:{literally(quoted)})"
