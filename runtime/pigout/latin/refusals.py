"""The parts of Pig Latin that are left out, each refused by its name."""

from collections.abc import Sequence

from pigout.latin.tokens import Token
from pigout.source import SourceError, Span

_NOT_BUILT = frozenset(
    {"LOADX", "STOREX", "GDLOAD", "GDSTORE", "GDJOIN", "GDGROUP", "GDCOGROUP", "GDCROSS", "GDUNION", "GDCONVERT"}
)
_JAVA_JOBS = frozenset({"MAPREDUCE", "NATIVE"})
_COMMANDS = {
    "illustrate": "ILLUSTRATE is not supported yet; DUMP a LIMIT of the relation",
    "kill": "`kill` is not supported; `pigout-runtime cancel` stops a run and its jobs",
    "sql": "`sql` is not supported, as it needs HCatalog; run `hcat` with `sh`",
}


def refused_command(name: str, span: Span) -> SourceError:
    return SourceError(_COMMANDS.get(name, f"`{name}` is not supported outside Pig's own shell; remove it"), span)


def refusal(statement: Sequence[Token], token: Token, expected: set[str]) -> SourceError | None:
    """`statement` has the tokens that were read of the statement, and `token` is the one that does not fit."""
    tokens = [*statement, token]
    for index, each in enumerate(tokens):
        word = each.text.upper() if each.kind == "NAME" else ""
        is_operator = index == 0 or tokens[index - 1].kind in ("=", "=>", "(")
        is_near = index >= len(tokens) - 3
        if word in _NOT_BUILT and is_operator and is_near:
            return SourceError(f"{word} is not supported yet", each.span)
        if word in _JAVA_JOBS and is_operator and is_near:
            return SourceError(
                f"{word} is not supported, as it runs a Java job; STORE, `sh` and LOAD instead", each.span
            )
        if word == "INVOKE" and [after.text for after in tokens[index + 1 : index + 2]] in (["&"], ["("]):
            return SourceError("INVOKE is not supported, as it calls Java; write a Python function", each.span)
    if token.text.upper() == "USING" and "USING" not in expected and any(each.kind == "ORDER" for each in statement):
        message = "ORDER with a comparison function is not supported, as that is Java; compute a key in a FOREACH"
        return SourceError(message, token.span)
    return None
