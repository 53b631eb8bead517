"""Walking and rewriting expressions."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, cast

from msgspec.structs import replace

from pigout_streaming.model.expressions import BagOperation, Column, Expr, Expression, Item


def _operands(expression: Expr) -> Iterator[tuple[str, Expr | tuple[Expr, ...]]]:
    for name in expression.__struct_fields__:
        value = getattr(expression, name)
        if isinstance(value, Expression) or (isinstance(value, tuple) and value and isinstance(value[0], Expression)):
            yield name, cast("Expr | tuple[Expr, ...]", value)


def children(expression: Expr) -> Iterator[Expr]:
    for _, value in _operands(expression):
        yield from value if isinstance(value, tuple) else (value,)


def descendants(expression: Expr) -> Iterator[Expr]:
    """The expression and all that it is made of, parents first."""
    pending = [expression]
    while pending:
        yield (current := pending.pop())
        pending.extend(children(current))


def map_children(expression: Expr, change: Callable[[Expr], Expr]) -> Expr:
    changes: dict[str, Any] = {
        name: tuple(map(change, value)) if isinstance(value, tuple) else change(value)
        for name, value in _operands(expression)
    }
    return replace(expression, **changes) if changes else expression


def columns_read(expression: Expr) -> set[int]:
    return {each.index for each in descendants(expression) if isinstance(each, Column)}


def with_columns(expression: Expr, values: Sequence[Expr]) -> Expr:
    """Puts `values[i]` in the place of column i."""
    if isinstance(expression, Column):
        return values[expression.index]
    return map_children(expression, lambda child: with_columns(child, values))


def with_item(body: Expr, value: Expr) -> Expr:
    """Puts `value` in the place of a body's own `Item`; the bodies of bag operations inside it have theirs."""
    if isinstance(body, Item):
        return value
    if isinstance(body, BagOperation):
        return replace(body, bag=with_item(body.bag, value))
    return map_children(body, lambda child: with_item(child, value))
