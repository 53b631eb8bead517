"""Which rows a shuffle has already brought together, so that an aggregation after it needs no other."""

from collections.abc import Iterator, Sequence

from pigout.stages.flows import Flow, StageDraft
from pigout_streaming.model.expressions import Column, Expr
from pigout_streaming.model.operators import Aggregate, Filter, Join, Project, Unnest


def already_together(flow: Flow, key_count: int) -> bool:
    """Whether rows that agree in their first `key_count` columns are all in one reducer."""
    columns = set(range(key_count))
    while isinstance(flow.lane, StageDraft):
        match flow.operator:
            case Project(values):
                columns = {value.index for at in columns if isinstance(value := values[at], Column)}
            case Unnest(column):
                columns.discard(column)
            case Aggregate(count) if flow.inputs[0].operator is None:
                return columns >= set(range(count))
            case Join() as join:
                return any(key <= columns for key in _join_keys(join, len(flow.inputs[0].types)))
            case Filter():
                pass
            case _:
                return False
        flow = flow.inputs[0]
    return False


def _join_keys(join: Join, left_width: int) -> Iterator[set[int]]:
    """The nulls that an outer join adds to one side's columns can be in any reducer."""
    sides: list[tuple[Sequence[Expr], int]] = []
    if join.keep in ("inner", "left"):
        sides.append((join.left_keys, 0))
    if join.keep in ("inner", "right"):
        sides.append((join.right_keys, left_width))
    for keys, offset in sides:
        if keys and all(isinstance(key, Column) for key in keys):
            yield {key.index + offset for key in keys if isinstance(key, Column)}
