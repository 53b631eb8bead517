"""Lowers RANK."""

from pigout.latin import syntax
from pigout.plan.nodes import Node, Origin, Rank
from pigout.plan.ordering import sort_keys, sorted_rows
from pigout.plan.rows import Relation
from pigout_streaming.model.expressions import MakeTuple, Splice, columns
from pigout_streaming.model.types import OPEN_TUPLE, Field, Scalar, TupleType


def lower_rank(rank: syntax.Rank, relation: Relation, origin: Origin) -> tuple[Node, TupleType]:
    keys, descending = sort_keys(rank, relation.row)
    node = Node(Rank(keys, descending, rank.dense), (sorted_rows(rank, relation),), origin, rank.parallel)
    if relation.schema.fields is None:
        number, row = columns(node.types)
        return node.project([Splice((MakeTuple((number,)), row))]), OPEN_TUPLE
    name = f"rank_{relation.alias}" if relation.alias else None
    return node, TupleType((Field(name, Scalar.LONG), *relation.schema.fields))


def numbered(node: Node, origin: Origin) -> Node:
    """The node's rows in their order, each after a long that counts them from 1."""
    return Node(Rank(), (node,), origin)
