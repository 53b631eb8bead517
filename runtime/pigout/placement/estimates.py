"""How large each relation is expected to be."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from msgspec import Struct

from pigout.plan.nodes import Load, Node, Rank, walk
from pigout_streaming.model.expressions import And, Column, Compare, Expr, GetField, Literal, Lookup
from pigout_streaming.model.operators import Aggregate, Filter, Group, Join, Limit, Project, Sort, Stream, Union, Unnest
from pigout_streaming.model.traversal import children, columns_read
from pigout_streaming.model.types import Scalar

# The share of rows kept, from Table II of the PigOut paper.
_FILTER, _GROUP, _DISTINCT = 0.5, 0.24, 0.25
_MOST_ROWS = 1e18
_MEMBERS = 4
"""The tuples in a bag, the fields in a tuple or the keys in a map, when nothing more is known."""
_NUMBER_BYTES = {Scalar.BOOLEAN: 1, Scalar.INT: 4, Scalar.FLOAT: 4, Scalar.LONG: 8, Scalar.DOUBLE: 8}


class InputProfile(Struct, frozen=True):
    """What a site found at a LOAD's paths."""

    files: int
    bytes: int
    rows: float
    field_bytes: tuple[float, ...]
    """The average size of each field, with its separator, in the first rows."""


@dataclass(frozen=True)
class Estimate:
    rows: float
    column_bytes: tuple[float, ...]
    repeats: float = 1
    """How often a CROSS has repeated each row of its larger side."""

    @property
    def bytes(self) -> float:
        return self.rows * sum(self.column_bytes)


def estimate(plan: Sequence[Node], profiles: Mapping[Node, InputProfile]) -> dict[Node, Estimate]:
    """`profiles` has each Load node of the plan."""
    sizes: dict[Node, Estimate] = {}
    for node in walk(plan):
        if isinstance(node.op, Load):
            sizes[node] = _loaded(node.op, profiles[node])
        else:
            sizes[node] = _computed(node, [sizes[each] for each in node.inputs])
    return sizes


def _loaded(load: Load, profile: InputProfile) -> Estimate:
    widths = profile.field_bytes
    if load.fields is None:
        return Estimate(profile.rows, (sum(widths),))
    return Estimate(profile.rows, tuple(widths[field] if field < len(widths) else 0 for field in load.fields))


def _computed(node: Node, inputs: Sequence[Estimate]) -> Estimate:
    rows, widths = inputs[0].rows, inputs[0].column_bytes
    repeats = inputs[0].repeats
    total_rows = max(1.0, sum(each.rows for each in inputs))
    match node.op:
        case Project(values):
            return Estimate(rows, tuple(_width(value, widths) for value in values), repeats)
        case Filter(condition) if _equates(condition):  # After a CROSS, it makes a join of it.
            return Estimate(rows * _FILTER / repeats, widths)
        case Filter():
            return Estimate(rows * _FILTER, widths, repeats)
        case Unnest(column):
            return Estimate(rows * _MEMBERS, (*widths[:column], widths[column] / _MEMBERS, *widths[column + 1 :]))
        case Union():
            weighted = ([width * each.rows / total_rows for width in each.column_bytes] for each in inputs)
            return Estimate(total_rows, tuple(map(sum, zip(*weighted, strict=True))))
        case Join(is_scalar=True):  # Like a constant, it takes no room.
            return Estimate(rows, (*widths, *(0 for _ in inputs[1].column_bytes)), repeats)
        case Join(is_cross=True):
            pairs = min(rows * inputs[1].rows, _MOST_ROWS)
            larger = max(1.0, *(each.rows / each.repeats for each in inputs))
            return Estimate(pairs, (*widths, *inputs[1].column_bytes), max(1.0, pairs / larger))
        case Rank():
            return Estimate(rows, (_NUMBER_BYTES[Scalar.LONG], *widths))
        case Stream():
            return Estimate(rows, (sum(widths) / len(node.types),) * len(node.types))
        case Join():
            return Estimate(max(rows, inputs[1].rows), (*widths, *inputs[1].column_bytes))
        case Group(keys, items):
            groups = total_rows * _GROUP if any(map(columns_read, keys)) else 1
            bags = (
                each.rows * _width(item, each.column_bytes) / groups for each, item in zip(inputs, items, strict=True)
            )
            return Estimate(groups, (_width(keys[0], widths), *bags))
        case Aggregate(key_count, foldings):
            if not any(widths[:key_count]):  # Constant keys, as in GROUP ALL.
                return Estimate(min(rows, 1), widths)
            distinct = rows / repeats if key_count == 1 else rows  # One key comes from one side of a CROSS.
            return Estimate(distinct * (_GROUP if foldings else _DISTINCT), widths)
        case Limit(count) | Sort(limit=int(count)):
            return Estimate(min(rows, count), widths)
    return inputs[0]


def _equates(condition: Expr) -> bool:
    match condition:
        case And(terms):
            return any(map(_equates, terms))
        case Compare("==", left, right):
            return bool(columns_read(left) and columns_read(right))
    return False


def _width(value: Expr, widths: Sequence[float]) -> float:
    """A constant takes no room, since it compresses to nothing."""
    if isinstance(value, Column):
        return widths[value.index]
    if isinstance(value, Literal):
        return 0
    read = sum(_width(child, widths) for child in children(value))
    if isinstance(value.type, Scalar) and value.type in _NUMBER_BYTES:
        return min(read, _NUMBER_BYTES[value.type])
    return read / _MEMBERS if isinstance(value, GetField | Lookup) else read
