"""How two paths lie to each other, when either may be a glob and neither need exist."""

import re
import typing

from pigout.federation.location import Location
from pigout.storage.globs import could_reach

Overlap = typing.Literal["holds", "is", "within", "maybe"]

_WILD = re.compile(r"[*?\[{\\]")
_ANYTHING = "/"
"""Stands for the rest of a path, from braces that hold a slash."""


def is_glob(path: str) -> bool:
    return bool(_WILD.search(path))


def overlap(first: Location, second: Location, first_is_glob: bool, second_is_glob: bool) -> Overlap | None:
    """Whether `first` holds all of `second`, is the same, lies within it, or may share some of it."""
    if first.site != second.site:
        return None
    ours, theirs = _names(first.path, first_is_glob), _names(second.path, second_is_glob)
    is_sure = True
    for our, their in zip(ours, theirs, strict=False):
        our_is_wild, their_is_wild = first_is_glob and is_glob(our), second_is_glob and is_glob(their)
        if _ANYTHING in (our, their):
            return "maybe"
        if our == their and (our_is_wild or not their_is_wild):
            continue
        if our_is_wild and their_is_wild:
            starts = sorted((_WILD.split(our)[0], _WILD.split(their)[0]), key=len)
            meet = starts[1].startswith(starts[0])
        else:
            meet = (our_is_wild and _matches(our, their)) or (their_is_wild and _matches(their, our))
        if not meet:
            return None
        is_sure &= not their_is_wild
    if not is_sure:
        return "maybe"
    return "is" if len(ours) == len(theirs) else "holds" if len(ours) < len(theirs) else "within"


def _names(path: str, may_be_glob: bool) -> list[str]:
    names = list(filter(None, path.split("/")))
    for index, name in enumerate(names):
        if may_be_glob and name.count("{") > name.count("}"):
            return [*names[:index], _ANYTHING]
    return names


def _matches(pattern: str, name: str) -> bool:
    return could_reach(f"/{pattern}", f"/{name}")
