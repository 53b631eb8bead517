"""The nested operators that pair the tuples of several bags: CROSS, and FOREACH with its FLATTENs."""

from collections.abc import Sequence
from functools import reduce

from pigout.latin import syntax
from pigout.plan.generate import Flattened, bind_generated, generated_row, operands
from pigout.plan.scope import Scope
from pigout.source import Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    BagFlatMap,
    BagMap,
    BagPairs,
    Coalesce,
    Expr,
    GetField,
    Item,
    MakeBag,
    MakeTuple,
    bag_type,
    null,
)
from pigout_streaming.model.types import BagType, TupleType


def bag_cross(bags: Sequence[tuple[Value, Span]]) -> Value:
    # Pig runs through the first bag fastest.
    product, tuples = _product([bag.expr for bag, _ in reversed(bags)])
    item = generated_row([Flattened(bag) for bag, _ in bags], tuples[::-1], (span for _, span in bags))
    return _bag_of(item, product, None)


def bag_foreach(bag: Value, generated: Sequence[syntax.Generated], scope: Scope) -> Value:
    """`scope` has the bag's tuple for its row."""
    assert isinstance(bag.type, BagType)
    bound = [bind_generated(item, scope) for item in generated]
    values, flattened = operands(bound)
    source = bag.expr
    if flattened:
        others = [index for index in range(len(values)) if index not in flattened]
        factors = [_or_nulls(values[index]) for index in flattened]
        if others:
            once = MakeTuple(tuple(values[index] for index in others))
            factors.append(MakeBag((once,), BagType(once.type)))
        product, tuples = _product(factors)
        source = BagFlatMap(source, product)
        found = dict(zip(flattened, tuples, strict=False))
        found |= {index: GetField(tuples[-1], at) for at, index in enumerate(others)}
        values = [found[index] for index in range(len(values))]
    return _bag_of(generated_row(bound, values, (item.span for item in generated)), source, bag.type.item_name)


def _or_nulls(bag: Expr) -> Expr:
    """FLATTEN gives nulls for a null bag."""
    return Coalesce(bag, MakeBag((null(bag_type(bag).item),), bag_type(bag)))


def _product(bags: Sequence[Expr]) -> tuple[Expr, list[Expr]]:
    """Every choice of one tuple from each bag, and how a body over that reads each of them."""
    product = reduce(BagPairs, bags)
    chosen: Expr = Item(bag_type(product).item)
    tuples: list[Expr] = []
    for _ in bags[1:]:
        tuples.append(GetField(chosen, 1))
        chosen = GetField(chosen, 0)
    return product, [chosen, *reversed(tuples)]


def _bag_of(item: Value, source: Expr, item_name: str | None) -> Value:
    assert isinstance(item.type, TupleType)
    return Value(BagMap(source, item.expr), BagType(item.type, item_name))
