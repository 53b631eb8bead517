"""The USING clause of JOIN and GROUP. A hint changes no rows, but Pig refuses some hints for some operators."""

import typing

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.source import SourceError

JoinHint = typing.Literal["replicated", "skewed", "merge"] | None
_JOIN_HINTS: dict[str, JoinHint] = {
    "replicated": "replicated",
    "repl": "replicated",
    "skewed": "skewed",
    "merge": "merge",
    "merge-sparse": "merge",
    "bloom": None,
    "hash": None,
    "default": None,
}
_GROUP_HINTS = ("collected", "merge", "regular")


def join_hint(join: syntax.Join) -> JoinHint:
    if join.hint is None:
        return None
    word = _known(join.hint, "JOIN", list(_JOIN_HINTS))
    hint = _JOIN_HINTS[word]
    if hint == "replicated" and join.keep in ("right", "full"):
        raise SourceError("a replicated join is inner or LEFT; swap the inputs, or leave out USING", join.hint.span)
    if word == "bloom" and join.keep == "full":
        raise SourceError("a bloom join cannot be FULL; leave out USING", join.hint.span)
    if hint in ("skewed", "merge") and len(join.inputs) > 2:
        raise SourceError(f"a {hint} join has two inputs; join them in turn, or leave out USING", join.hint.span)
    if hint == "skewed" and join.partitioner:
        raise SourceError("a skewed join takes no PARTITION BY; leave out one of them", join.partitioner.span)
    return hint


def check_group_hint(group: syntax.Group) -> None:
    if group.hint is None or _known(group.hint, "GROUP", _GROUP_HINTS) != "collected":
        return
    if len(group.inputs) > 1:
        raise SourceError("a collected group has one input; leave out USING", group.hint.span)
    if not all(isinstance(key, syntax.Name | syntax.Position | syntax.Range) for key in group.inputs[0].keys):
        raise SourceError("the keys of a collected group are plain fields; leave out USING", group.hint.span)


def _known(hint: syntax.Text, operator: str, words: typing.Sequence[str]) -> str:
    if hint.value.lower() not in words:
        raise SourceError(f"{operator} has no hint '{hint.value}'{suggestion(hint.value, words, 'hints')}", hint.span)
    return hint.value.lower()
