from collections.abc import Collection, Iterator
from dataclasses import replace

from pigout.plan.nodes import Node
from pigout.rules.algebra import evaluated_once
from pigout_streaming.model.expressions import Column, Expr, GetField, MakeBag, columns
from pigout_streaming.model.operators import Aggregate, Project, Unnest
from pigout_streaming.model.traversal import children, columns_read, map_children
from pigout_streaming.model.types import Scalar


def aggregate_before_repeats(node: Node, shared: Collection[Node]) -> Node | None:
    """Aggregates rows before CUBE repeats them for each total, so that only the finest groups are repeated.

    Safe when every row is repeated for the same constant tuples, and only the keys read those.

        Aggregate(f(k, c); sum x)(Unnest(c))  ->  Aggregate(f(k, c); sum x)(Unnest(c)(Aggregate(k; sum x)))
    """
    if not (isinstance(node.op, Aggregate) and isinstance(project := node.inputs[0].op, Project)):
        return None
    repeated: list[int] = []
    source = node.inputs[0].inputs[0]
    while isinstance(source.op, Unnest):
        repeated.append(source.op.column)
        source = source.inputs[0]
    if not (repeated and isinstance(source.op, Project)) or isinstance(source.inputs[0].op, Aggregate):
        return None
    bags = [source.op.values[column] for column in repeated]
    keys, measures = project.values[: node.op.key_count], project.values[node.op.key_count :]
    if not all(isinstance(bag, MakeBag) and bag.items and not columns_read(bag) for bag in bags):
        return None
    if evaluated_once(*bags, *project.values) or any(columns_read(each) & {*repeated} for each in measures):
        return None
    parts = list(dict.fromkeys(part for key in keys for part in _parts(key, repeated)))
    if not parts or not all(isinstance(part.type, Scalar) for part in parts):
        return None

    finest = source.project([*parts, *measures], node.origin)
    finest = replace(node, op=Aggregate(len(parts), node.op.foldings), inputs=(finest,), partitioner=None)
    result = finest.project([*columns(finest.types), *bags])
    for column in range(len(finest.types), len(result.types)):
        result = Node(Unnest(column), (result,), node.origin)
    every = columns(result.types)
    moved: dict[Expr, Expr] = dict(zip(parts, every, strict=False))
    tuples = dict(zip(repeated, every[len(finest.types) :], strict=True))

    def rewritten(key: Expr) -> Expr:
        if key in moved:
            return moved[key]
        return tuples[key.index] if isinstance(key, Column) else map_children(key, rewritten)

    return replace(node, inputs=(result.project([*map(rewritten, keys), *every[len(parts) : len(finest.types)]]),))


def _parts(key: Expr, repeated: Collection[int]) -> Iterator[Expr]:
    """The fields of the row that a key is computed from."""
    read = columns_read(key)
    if read and read.isdisjoint(repeated) and _is_field(key):
        yield key
    else:
        for child in children(key):
            yield from _parts(child, repeated)


def _is_field(expression: Expr) -> bool:
    return _is_field(expression.owner) if isinstance(expression, GetField) else isinstance(expression, Column)
