"""Which parts of a tuple the body of a bag operation reads."""

from collections.abc import Mapping
from typing import TypeAlias

from pigout_streaming.model.expressions import BagOperation, Count, Expr, GetField, IsNull, Item, Lookup
from pigout_streaming.model.traversal import children

Demand: TypeAlias = "Mapping[int | str, Demand] | None"
"""The fields of a tuple or the keys of a map that are read, and what of each. None is the whole value.

Whether a value is null is always read. The demand on a bag is the demand on each of its tuples.
"""


def item_demand(body: Expr, demand: Demand = None) -> Demand:
    """What is read of `Item` when `demand` is read of `body`."""
    match body:
        case Item():
            return demand
        case GetField(owner, part) | Lookup(owner, part):
            return item_demand(owner, {part: demand})
        case IsNull(value) | Count(value):
            return item_demand(value, {})
        case BagOperation(bag):
            return item_demand(bag)
    total: Demand = {}
    for child in children(body):
        total = merged(total, item_demand(child))
    return total


def merged(one: Demand, other: Demand) -> Demand:
    if one is None or other is None:
        return None
    return {part: merged(one.get(part, {}), other.get(part, {})) for part in {**one, **other}}
