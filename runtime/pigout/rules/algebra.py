"""What rules know about expressions."""

from collections.abc import Sequence

from pigout.plan.nodes import Node
from pigout.plan.volatility import volatile
from pigout_streaming.model.expressions import (
    BagMap,
    Cast,
    Column,
    Count,
    Expr,
    GetField,
    Item,
    Literal,
    MakeTuple,
    Padded,
    Splice,
    UserCall,
    null,
)
from pigout_streaming.model.operators import Group
from pigout_streaming.model.traversal import children, descendants, map_children, with_columns, with_item
from pigout_streaming.model.types import Scalar, Type, alike


def cheap(expression: Expr) -> bool:
    """Whether it only rearranges values, so that repeating it costs nothing worth avoiding."""
    rearranges = isinstance(expression, Column | Item | Literal | GetField | MakeTuple | Padded | BagMap)
    return rearranges and all(map(cheap, children(expression)))


def evaluated_once(*expressions: Expr) -> bool:
    """Whether a second evaluation could be noticed: it is random, or calls the user's code."""
    calls = (isinstance(each, UserCall) for root in expressions for each in descendants(root))
    return any(calls) or volatile(*expressions)


def has_one_key(node: Node) -> bool:
    """Whether it groups by a constant, for which Pig uses one reducer whatever the script asks."""
    return isinstance(node.op, Group) and all(isinstance(key, Literal) for key in node.op.keys)


def is_identity(values: Sequence[Expr], types: Sequence[Type]) -> bool:
    """Whether these are just the columns of a row of those types."""
    in_place = (isinstance(value, Column) and value.index == index for index, value in enumerate(values))
    return len(values) == len(types) and all(in_place)


def over(expression: Expr, values: Sequence[Expr]) -> Expr:
    """The expression, reading `values[i]` where it read column i."""
    return simplified(with_columns(expression, values))


def simplified(expression: Expr) -> Expr:
    """Without the building of what is at once taken apart."""
    expression = map_children(expression, simplified)
    match expression:
        case GetField(MakeTuple(values), index):
            return values[index]
        case GetField(Splice((MakeTuple(values),)), index):
            return simplified(Cast(values[index], Scalar.BYTEARRAY)) if index < len(values) else null(Scalar.BYTEARRAY)
        case GetField(Padded(owner), index):
            return simplified(GetField(owner, index))
        case GetField(Literal(None)) | Cast(Literal(None)):
            return null(expression.type)
        case Cast(value, type_) if alike(value.type, type_):
            return value
        case BagMap(BagMap(bag, inner), outer) if cheap(inner):
            return BagMap(bag, simplified(with_item(outer, inner)))
        case Count(BagMap(bag)):
            return simplified(Count(bag))
    return expression
