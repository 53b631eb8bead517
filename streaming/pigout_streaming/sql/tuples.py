"""Making tuples and taking them apart."""

from collections.abc import Iterable

from pigout_streaming.model.types import TupleType


def make_tuple(fields: Iterable[str]) -> str:
    return "{" + ", ".join(f"f{index}: {sql}" for index, sql in enumerate(fields)) + "}"


def get_field(owner: str, type_: TupleType, index: int) -> str:
    return f"({owner})[{index + 1}]" if type_.fields is None else f"({owner}).f{index}"


def unless_null(guard: str, sql: str) -> str:
    return f"CASE WHEN {guard} IS NOT NULL THEN {sql} END"
