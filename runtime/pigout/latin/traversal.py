"""Walks and rewrites syntax trees."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from msgspec.structs import asdict, astuple, replace

from pigout.latin.syntax import Assign, Name, Split, Syntax

T = TypeVar("T")


def descendants(root: Syntax | tuple[object, ...]) -> Iterator[Syntax]:
    """Every node, each before its parts, in the order of the text."""
    pending: list[object] = [root]
    while pending:
        if isinstance(each := pending.pop(), Syntax):
            yield each
            pending += reversed(astuple(each))
        elif isinstance(each, tuple):
            pending += reversed(each)


def rewritten(root: T, change: Callable[[Syntax], Syntax | None]) -> T:
    """`change` gives what replaces a node, or None to keep it and look at its parts."""
    result: Any = root
    if isinstance(root, tuple):
        result = tuple([rewritten(each, change) for each in root])
    elif isinstance(root, Syntax):
        result = change(root) or replace(root, **{name: rewritten(part, change) for name, part in asdict(root).items()})
    same_kind: T = result
    return same_kind


def aliases_named(statement: Syntax) -> list[Name]:
    """The aliases that a statement gives to relations."""
    match statement:
        case Assign(_, Name() as alias):
            return [alias]
        case Split(_, _, branches, otherwise):
            return [*(name for name, _ in branches), *filter(None, [otherwise])]
    return []
