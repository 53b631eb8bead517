r"""Pig gives a simple constant pattern of MATCHES to an automaton library, which reads it differently from Java.

There `.` matches a line break too, `"..."` quotes its text, `\t` is the letter t, and an operator with nothing
before it stands for itself.
"""

import re

from pigout_streaming.builtins.java_regex.scanner import PatternError, literally
from pigout_streaming.builtins.java_regex.translation import translate

_NEEDS_JAVA = re.compile(r"&&|[?*+}][?+]|[$^]|\(\?|\[[^\]]*\[|\\[0-9aexucQwWdDsSpPbBAGzZ]")
_TOKEN = re.compile(r'(?s)\\.|"[^"]*"|\[(?:\\.|.)(?:\\.|[^\]\\])*\]|\(\)|.')


def as_java(pattern: str) -> str | None:
    """The Java pattern that means what the automaton would, or None if Pig uses Java for this one."""
    if _NEEDS_JAVA.search(re.sub(r"(?s)\\[^a-zA-Z0-9]", "_", pattern)):
        return None
    java, wants_operand = "(?s)", True
    for token in _TOKEN.findall(pattern):
        if token == '"':
            return None
        spelled = literally(token) if wants_operand and token in "|*+?{)" else _respelled(token)
        java += spelled
        wants_operand = spelled in ("(", "|")
    try:
        translate(java)
    except PatternError:
        return None
    return None if wants_operand else java


def _respelled(token: str) -> str:
    if token.startswith('"'):
        return f"(?:{literally(token[1:-1])})"
    return re.sub(r"(?s)\\(.)", lambda escape: literally(escape[1]), token)
