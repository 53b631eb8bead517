"""Python 2 orders any two values: None first, then numbers, then the others by the names of their types."""

import functools
import operator
from collections.abc import Callable, Iterable
from numbers import Number
from typing import Any

Key = Callable[[Any], Any]


def compare(left: Any, right: Any) -> int:
    try:
        return int(left > right) - int(left < right)
    except TypeError:
        pass
    if _rank(left) != _rank(right):
        return compare(_rank(left), _rank(right))
    if isinstance(left, dict):
        return compare(len(left), len(right)) or compare(sort(left.items()), sort(right.items()))
    if isinstance(left, tuple | list):
        return next(filter(None, map(compare, left, right)), compare(len(left), len(right)))
    return 0 if left == right else compare(id(left), id(right))


def _rank(value: object) -> tuple[int, str]:
    if value is None or isinstance(value, Number):
        return int(value is not None), ""
    return 2, "unicode" if isinstance(value, str) else "tuple" if isinstance(value, tuple) else type(value).__name__


Ordered = functools.cmp_to_key(compare)


def comparison(holds: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def test(left: Any, right: Any) -> Any:
        try:
            return holds(left, right)
        except TypeError:
            return holds(compare(left, right), 0)

    return test


less, at_most, greater, at_least = map(comparison, (operator.lt, operator.le, operator.gt, operator.ge))


def sort(
    values: Iterable[Any], cmp: Callable[[Any, Any], int] | None = None, key: Key | None = None, reverse: bool = False
) -> list[Any]:
    return _by_key(functools.partial(sorted, reverse=reverse), list(values), key, cmp)  # type: ignore[no-any-return]


def extreme(choose: Callable[..., Any]) -> Callable[..., Any]:
    """`min` or `max`."""

    def find(*values: Any, key: Key | None = None) -> Any:
        return _by_key(choose, list(values if values[1:] else values[0]), key, None)

    return find


def _by_key(
    arrange: Callable[..., Any], values: list[Any], key: Key | None, cmp: Callable[[Any, Any], int] | None
) -> Any:
    if cmp is None:
        try:
            return arrange(values, key=key)
        except TypeError:
            pass
    ordered = functools.cmp_to_key(cmp or compare)
    return arrange(values, key=(lambda value: ordered(key(value))) if key else ordered)
