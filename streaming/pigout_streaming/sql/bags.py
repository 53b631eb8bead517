"""Ordering a bag's tuples."""

from collections.abc import Callable, Sequence

from pigout_streaming.model.types import SPELLED_MANY_WAYS, Scalar, TupleType, Type, holds
from pigout_streaming.sql.keys import value_terms
from pigout_streaming.sql.render import render_bytes
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.tuples import get_field, make_tuple

SortKey = tuple[str, Type, bool]
"""SQL that is cheap to repeat, its type, and whether it descends."""


def sort_bag(scope: Scope, bag: str, keys: Callable[[Scope, str], Sequence[SortKey]]) -> str:
    """Tuples with equal keys keep their order. `bag` must be cheap to repeat."""

    def key(inner: Scope, item: str, position: str) -> str:
        return f"create_sort_key({_ordering(keys(inner, item))}, {position}, 'ASC NULLS FIRST')"

    return f"list_select({bag}, list_grade_up(list_transform({bag}, {scope.indexed_function(key)})))"


def distinct_bag(scope: Scope, bag: str, item_type: TupleType) -> str:
    """`bag` must be cheap to repeat."""
    keys = scope.bind(_identities(scope, bag, item_type))
    order = scope.bind(f"list_grade_up({keys})")
    is_first = scope.indexed_function(
        lambda _, place, rank: f"{rank} = 1 OR {keys}[{place}] <> {keys}[{order}[{rank} - 1]]"
    )
    return f"list_select({bag}, list_filter({order}, {is_first}))"


def count_distinct(scope: Scope, bag: str, item_type: TupleType) -> str:
    return f"list_unique({_identities(scope, bag, item_type)})::BIGINT"


def bag_pairs(scope: Scope, left: str, right: str) -> str:
    """`right` must be cheap to repeat."""
    rows = scope.each(left, lambda inner, one: inner.each(right, lambda _, other: make_tuple([one, other])))
    return f"flatten({rows})"


def _identities(scope: Scope, bag: str, item_type: TupleType) -> str:
    """For each tuple, bytes that are ordered and equal as the tuples are."""

    def identity(inner: Scope, item: str) -> str:
        if item_type.fields is None:
            keys: list[SortKey] = [(item, item_type, False)]
        else:
            keys = [(get_field(item, item_type, at), field.type, False) for at, field in enumerate(item_type.fields)]
        if holds(item_type, SPELLED_MANY_WAYS):
            keys.append((render_bytes(inner, item, item_type), Scalar.BYTEARRAY, False))
        # A key of eight bytes or fewer would come back as a number, so the leading term is a long one.
        return f"create_sort_key(({item} IS NOT NULL)::BIGINT, 'ASC NULLS FIRST', {_ordering(keys)})"

    return scope.each(bag, identity)


def _ordering(keys: Sequence[SortKey]) -> str:
    return ", ".join(
        f"{term}, '{'DESC NULLS LAST' if descending else 'ASC NULLS FIRST'}'"
        for sql, type_, descending in keys
        for term in value_terms(sql, type_)
    )
