"""Names for columns, which people need and the plan does not."""

from collections.abc import Sequence

from pigout.plan.nodes import Load, Node, Rank, walk
from pigout.stages.run_plan import Label
from pigout_streaming.model.expressions import Column, Expr
from pigout_streaming.model.operators import Aggregate, Group, Join, Project, Stream
from pigout_streaming.model.traversal import columns_read


def label_nodes(plan: Sequence[Node]) -> dict[Node, Label]:
    """Calls each column by the loaded fields that it was computed from."""
    names: dict[Node, tuple[str, ...]] = {}
    for node in walk(plan):
        names[node] = _column_names(node, [names[each] for each in node.inputs])
    return {node: Label(node.origin.alias, node.origin.span.line, columns) for node, columns in names.items()}


def _column_names(node: Node, inputs: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    match node.op:
        case Load(fields=None):
            return ("*",)
        case Load(fields=tuple(fields), names=names):
            return tuple((names[field] if field < len(names) else None) or f"${field}" for field in fields)
        case Project(values):
            return tuple(_name(value, inputs[0]) for value in values)
        case Join():
            return (*inputs[0], *inputs[1])
        case Rank():
            return ("rank", *inputs[0])
        case Stream(width=width):
            return ("*",) if width is None else tuple(f"${field}" for field in range(width))
        case Group():
            return ("group", *(each.origin.alias for each in node.inputs))
        case Aggregate(key_count, foldings):
            folded = zip(foldings, inputs[0][key_count:], strict=True)
            return (*inputs[0][:key_count], *(name if name.endswith(")") else f"{how}({name})" for how, name in folded))
    return inputs[0]


def _name(value: Expr, names: Sequence[str]) -> str:
    if isinstance(value, Column):
        return names[value.index]
    read = list(dict.fromkeys(names[index] for index in sorted(columns_read(value))))
    return "+".join(read[:2]) + "+..." * (len(read) > 2) if read else "constant"
