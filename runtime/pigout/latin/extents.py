"""Finds the ends of what the grammar does not look into: a command's line, and a macro's body."""

import re

FILE_COMMANDS = frozenset(
    {"fs", "rm", "rmf", "mkdir", "cp", "mv", "ls", "cat", "cd", "pwd", "copyfromlocal", "copytolocal", "sh"}
)
SHELL_ONLY = frozenset({"aliases", "history", "help", "clear", "kill", "sql", "illustrate"})
LINE_COMMANDS = FILE_COMMANDS | SHELL_ONLY | {"exec", "run", "explain", "quit", "set", "register"}
"""As in Pig's shell, these end at a `;` or at the end of their line."""

QUOTED = r"'(?:[^'\\\n]|\\.)*+'"
LONG_QUOTED = r"'(?:[^'\\]|\\[\s\S])*+'(?=\s*[,)])"
"""Only a function's setting, such as an Avro schema, may span lines."""
COMMENT = r"--[^\n]*|#![^\n]*|/\*[\s\S]*?\*/"

# A word that starts with `/*` is a glob, unless it looks like a comment.
_BETWEEN_WORDS = re.compile(r"(?:[^\S\n]+|--[^\n]*|/\*\**[^\S\n][\s\S]*?\*/|/\*[^\n/]+?\*/(?![^\s;]))*+")
_WORD = re.compile(rf"""(?:{QUOTED}|"[^"\n]*"|`[^`\n]*`|[^\s;])+""")
_BRACES = re.compile(rf"{COMMENT}|{QUOTED}|{LONG_QUOTED}|`[^`]*`|[{{}}]")


def words_of_line(text: str, position: int) -> list[re.Match[str]]:
    words = []
    while (gap := _BETWEEN_WORDS.match(text, position)) and (word := _WORD.match(text, gap.end())):
        words.append(word)
        position = word.end()
    return words


def end_of_body(text: str, position: int) -> int | None:
    """Just after the brace that closes the first one from `position` on."""
    depth = 0
    for found in _BRACES.finditer(text, position):
        depth += (found[0] == "{") - (found[0] == "}")
        if found[0] == "}" and depth <= 0:
            return found.end()
    return None
