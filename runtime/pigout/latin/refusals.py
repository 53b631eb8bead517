"""The parts of Pig Latin that the grammar does not have yet, recognised by the words at which parsing stops."""

from collections.abc import Sequence

from pigout.latin.tokens import Token
from pigout.source import SourceError, Span

_OPERATORS = frozenset(
    {"CROSS", "CUBE", "RANK", "SAMPLE", "STREAM", "MAPREDUCE", "NATIVE", "LOADX", "STOREX"}
    | {"GDLOAD", "GDSTORE", "GDJOIN", "GDGROUP", "GDCOGROUP", "GDCROSS", "GDUNION", "GDCONVERT"}
)
_COMMANDS = _OPERATORS | (
    {"ASSERT", "REGISTER", "IMPORT", "EXPLAIN", "ILLUSTRATE", "EXEC", "RUN", "SH", "SQL", "KILL", "QUIT"}
    | {"ALIASES", "HISTORY", "HELP", "CLEAR"}
)
_FILE_COMMANDS = frozenset(
    {"FS", "RM", "RMF", "MKDIR", "CP", "MV", "LS", "CAT", "CD", "PWD", "COPYFROMLOCAL", "COPYTOLOCAL"}
)


def refusal(statement: Sequence[Token], token: Token, expected: set[str]) -> SourceError | None:
    """`statement` has the tokens that were read of the statement, and `token` is the one that does not fit."""
    if found := _feature(statement, token, expected):
        return SourceError(f"{found[0]} is not supported yet", found[1])
    return None


def _feature(statement: Sequence[Token], token: Token, expected: set[str]) -> tuple[str, Span] | None:
    word = token.text.upper()
    kinds = [each.kind for each in statement]
    if word in _OPERATORS and "FILTER" in expected:
        return word, token.span
    if word == "PARTITION" and "PARALLEL" in expected:
        return "PARTITION BY", token.span
    if word == "USING" and "ORDER" in kinds:
        return "ORDER with a comparison function", token.span
    if word == "`" and kinds[:1] == ["DEFINE"]:
        return "defining a command for STREAM", token.span
    if word == "(" and kinds[:1] == ["DEFINE"] and len(kinds) == 2:
        return "defining a macro", token.span
    if word == "ONSCHEMA" or (kinds[-2:-1] == ["UNION"] and statement[-1].text.upper() == "ONSCHEMA"):
        return "UNION ONSCHEMA", (token if word == "ONSCHEMA" else statement[-1]).span
    if kinds[-1:] != ["NAME"]:
        return None
    name = statement[-1]
    word = name.text.upper()
    follows_equals = kinds[-2:-1] in (["="], ["=>"])
    if (len(kinds) == 1 and word in _COMMANDS) or (follows_equals and word in _OPERATORS):
        return word, name.span
    if len(kinds) == 1 and word in _FILE_COMMANDS:
        return f"the file command `{name.text}`", name.span
    if follows_equals and word == "STORE":
        return "STORE with an alias", name.span
    if len(kinds) == 1 and token.kind == ",":
        return "calling a macro with several results", name.span
    return None
