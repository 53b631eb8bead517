"""The schemas that Pig gives constants."""

from collections.abc import Sequence

from pigout.plan.casts import converted
from pigout.plan.rows import Spread
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Literal, MakeBag, MakeTuple
from pigout_streaming.model.types import BagType, Scalar, Type, tuple_of

_WHOLE = {Scalar.INT, Scalar.LONG}


def constant_bag(items: Sequence[Value | Spread]) -> Value | None:
    """A bag such as `{(1, null), (2L, 'a')}`, whose fields take their types from all its tuples.

    A field is a bytearray where one type would change how a number is printed. None for any other bag.
    """
    rows = [item.expr.values for item in items if isinstance(item.expr, MakeTuple)]
    if len(rows) != len(items) or len({len(row) for row in rows}) != 1:
        return None
    types: list[Type] = []
    for column in zip(*rows, strict=True):
        if not all(isinstance(value, Literal) for value in column):
            return None
        found = {value.type for value in column} - {Scalar.BYTEARRAY} or {Scalar.BYTEARRAY}
        if len(found) > 1 and found != _WHOLE:
            found = {Scalar.BYTEARRAY}
        types.append(Scalar.LONG if found == _WHOLE else found.pop())
    type_ = BagType(tuple_of(*types))
    return Value(MakeBag(tuple(MakeTuple(tuple(map(converted, row, types))) for row in rows), type_), type_)
