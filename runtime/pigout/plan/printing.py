"""Rows that Pig prints although they do not fit their schema, which it never checks.

AS names the fields of a flattened open tuple or of a command's line without cutting it, GROUP empties a null tuple,
and CUBE puts the text `unknown` in a field of any type. A node's columns hold what fits; what is printed is worked
out anew for each output.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pigout.plan.nodes import Node
from pigout.plan.volatility import is_volatile_step
from pigout_streaming.model.expressions import Column, Expr, GetField, MakeTuple, columns
from pigout_streaming.model.operators import Aggregate, Filter, Limit, Project, Sort
from pigout_streaming.model.traversal import map_children


@dataclass(frozen=True)
class Printed:
    node: Node
    """It has the relation's rows and columns, and then any further columns."""
    row: Expr


def printed(node: Node, known: Mapping[Node, Printed]) -> Printed | None:
    """None if the node's rows are printed as they are."""
    steps: list[Node] = []
    while known and (isinstance(node.op, Project | Filter | Sort | Limit) or node.op == Aggregate(len(node.types))):
        if is_volatile_step(node):
            return None
        if node in known:
            break
        steps.append(node)
        node = node.inputs[0]
    result = known.get(node)
    for step in reversed(steps):
        if result and isinstance(step.op, Project):
            result = _projected(result, step.op.values, step)
        elif result:
            op = Aggregate(len(result.node.types)) if isinstance(step.op, Aggregate) else step.op
            result = Printed(replace(step, op=op, inputs=(result.node,)), result.row)
    return result


def _projected(source: Printed, values: Sequence[Expr], step: Node) -> Printed | None:
    if not isinstance(source.row, MakeTuple):
        return None
    moved = [_moved(value, source.row.values) for value in values]
    changed = {index: each for index, each in enumerate(moved) if each != values[index]}
    node = source.node.project([*values, *changed.values()], step.origin)
    every = columns(node.types)
    further = dict(zip(changed, every[len(values) :], strict=True))
    row = MakeTuple(tuple(further.get(index, every[index]) for index in range(len(values))))
    return Printed(node, row) if changed else None


def _moved(value: Expr, fields: Sequence[Expr]) -> Expr:
    """A value that is only moved is printed as it was. One that is computed has a type of its own."""
    if isinstance(value, Column):
        return fields[value.index]
    return map_children(value, lambda part: _moved(part, fields)) if isinstance(value, GetField | MakeTuple) else value
