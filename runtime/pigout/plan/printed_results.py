"""Lets a Jython result that is only printed keep its own type.

Pig never checks a result against its schema until it computes with it, so working scripts return `0` for a double or
`3.0` for an int, and that is what they print. Such a result is taken here as a bytearray of the text that Pig prints.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Flag, auto

from pigout.plan.nodes import Dump, Node, Store, readers
from pigout_streaming.model.expressions import Cast, Column, Expr, GetField, MakeTuple, UserCall, columns
from pigout_streaming.model.formats import takes_text
from pigout_streaming.model.operators import Filter, Join, Limit, Project, Sort, Unnest, expressions_by_input
from pigout_streaming.model.traversal import columns_read, with_columns
from pigout_streaming.model.types import BagType, Field, Scalar, TupleType, Type
from pigout_streaming.model.user_code import Convention


class _Use(Flag):
    """What happens to a value on its way to being printed."""

    OPENED = auto()
    COMPUTED_WITH = auto()


def with_printed_results(actions: Sequence[Node | str]) -> list[Node | str]:
    shared = {node for node, its in readers(each for each in actions if isinstance(each, Node)).items() if its[1:]}
    return [_printing(each, shared) if isinstance(each, Node) else each for each in actions]


def _printing(action: Node, shared: set[Node]) -> Node:
    if isinstance(action.op, Dump) or (isinstance(action.op, Store) and takes_text(action.op.format)):
        [source] = action.inputs
        # The one column of a relation with no schema must stay an open tuple.
        if isinstance(action.op, Dump) or action.op.schema.fields is not None:
            return replace(action, inputs=(_retyped(source, {}, shared),))
    return action


def _retyped(node: Node, uses: Mapping[int, _Use], shared: set[Node], depth: int = 0) -> Node:
    """`uses` has what later nodes do with each column."""
    if node in shared or depth > 100 or not isinstance(node.op, Project | Filter | Sort | Limit | Unnest | Join):
        return node
    op, inputs, offset = node.op, [], 0
    if isinstance(op, Project):
        values = enumerate(op.values)
        op = Project(
            tuple(
                each if _Use.COMPUTED_WITH in uses.get(at, _Use(0)) else _uncast(each, *node.inputs)
                for at, each in values
            )
        )
    for position, source in enumerate(node.inputs):
        needs: defaultdict[int, _Use] = defaultdict(lambda: _Use(0))
        if isinstance(op, Project):
            for index, value in enumerate(op.values):
                _note(value, uses.get(index, _Use(0)), needs)
        else:
            needs.update((index - offset, use) for index, use in uses.items())
            for expression in (*expressions_by_input(op), ())[position]:
                _note(expression, _Use.COMPUTED_WITH, needs)
            if isinstance(op, Unnest):
                needs[op.column] |= _Use.OPENED
        inputs.append(_retyped(source, needs, shared, depth + 1))
        offset += len(source.types)
    if isinstance(op, Project):
        row = columns(inputs[0].types)
        op = Project(tuple(_printed(value, uses.get(index, _Use(0)), row) for index, value in enumerate(op.values)))
    return replace(node, op=op, inputs=tuple(inputs))


def _uncast(expression: Expr, source: Node) -> Expr:
    """A cast to float does nothing in Pig to what a function has declared a float."""
    match expression:
        case Cast(value, Scalar.FLOAT) if value.type is Scalar.DOUBLE and _declares_float(value, source):
            return value
    return expression


def _declares_float(expression: Expr, source: Node) -> bool:
    match expression, source.op:
        case UserCall(function), _:
            return function.declares_float
        case GetField(owner), _:
            return _declares_float(owner, source)
        case Column(index), Project(values):
            return _declares_float(values[index], *source.inputs)
        case Column(), Unnest():
            return _declares_float(expression, *source.inputs)
    return False


def _note(expression: Expr, use: _Use, needs: defaultdict[int, _Use]) -> None:
    match expression:
        case Column(index):
            needs[index] |= use
        case GetField(owner):
            _note(owner, use | _Use.OPENED, needs)
        case MakeTuple(values):
            for value in values:
                _note(value, use, needs)
        case _:
            for index in columns_read(expression):
                needs[index] |= _Use.COMPUTED_WITH


def _printed(expression: Expr, use: _Use, row: Sequence[Expr]) -> Expr:
    match expression:
        case GetField(owner, index):
            return GetField(_printed(owner, use | _Use.OPENED, row), index)
        case MakeTuple(values):
            return MakeTuple(tuple(_printed(value, use, row) for value in values))
        case UserCall(function, arguments, type_) if (
            function.convention in (Convention.JYTHON, Convention.JYTHON3) and _Use.COMPUTED_WITH not in use
        ):
            return UserCall(function, arguments, _of_text(type_) if _Use.OPENED in use else Scalar.BYTEARRAY)
    return with_columns(expression, row)


def _of_text(type_: Type) -> Type:
    """The same tuples and bags, with bytearrays in them."""
    match type_:
        case TupleType(fields):
            return TupleType(fields and tuple(Field(field.name, _of_text(field.type)) for field in fields))
        case BagType(item, name) if isinstance(inner := _of_text(item), TupleType):
            return BagType(inner, name)
    return Scalar.BYTEARRAY
