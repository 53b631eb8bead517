"""The logical plan in words."""

from collections.abc import Iterator, Sequence

from pigout.plan.nodes import Load, Node, Op, Store, walk
from pigout.stages.labels import label_nodes
from pigout_streaming.model.operators import Aggregate, Join, Limit, Sort, Unnest


def operator_name(op: Op) -> str:
    match op:
        case Load(site, paths):
            return f"load {', '.join(paths)} at {site}"
        case Store(location):
            return f"store in {location}"
        case Aggregate(_, ()):
            return "distinct"
        case Join(keep=keep, hint=hint):
            return f"{keep} join" + (" (replicated)" if hint == "replicated" else "")
        case Sort(limit=int(count)):
            return f"top {count}"
        case Limit(count):
            return f"limit {count}"
        case Unnest():
            return "flatten"
    return type(op).__name__.lower()


def plan_lines(plan: Sequence[Node]) -> Iterator[str]:
    numbers = {node: number for number, node in enumerate(walk(plan), 1)}
    labels = label_nodes(plan)
    for node, number in numbers.items():
        inputs = "".join(f" #{numbers[each]}" for each in node.inputs)
        columns = f" ({', '.join(labels[node].columns)})" if node.types else ""
        yield f"  #{number} {operator_name(node.op)}{inputs}: {labels[node].alias}{columns}"
