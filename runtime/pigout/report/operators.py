"""The logical plan in words."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from pigout.plan.nodes import Load, Node, Op, Rank, Store, walk
from pigout.stages.labels import label_nodes
from pigout_streaming.model.operators import Aggregate, Join, Limit, RankPiece, RankWhole, Sort, Stream, Unnest
from pigout_streaming.model.stage import ByHash, ByRange, InTurn, Partitioning, ToAll, ToOne
from pigout_streaming.model.user_code import UserFunction


def operator_name(op: Op) -> str:
    match op:
        case Load(site, paths):
            return f"load {', '.join(paths)} at {site}"
        case Store(location):
            return f"store in {location}"
        case Aggregate(_, ()):
            return "distinct"
        case Join(is_cross=True):
            return "cross"
        case Join(is_scalar=True):
            return "read a scalar"
        case Join(keep=keep, hint=hint):
            return f"{keep} join" + (" (replicated)" if hint == "replicated" else "")
        case Sort(limit=int(count)):
            return f"top {count}"
        case Limit(count):
            return f"limit {count}"
        case Rank(keys, _, dense):
            return _ranking(bool(keys), dense)
        case RankPiece(keys, _, dense):
            return f"{_ranking(bool(keys), dense)} within each task"
        case RankWhole():
            return "add the ranks of earlier tasks"
        case Stream(command):
            return f"stream through `{' '.join(command.split())}`"
        case Unnest():
            return "flatten"
    return type(op).__name__.lower()


def _ranking(has_keys: bool, dense: bool) -> str:
    return "number rows" if not has_keys else "dense rank" if dense else "rank"


def shuffle_name(partitioning: Partitioning) -> str:
    match partitioning:
        case ByHash(partitioner=UserFunction(name=name)) | InTurn(UserFunction(name=name)):
            return f"shuffle by {name}"
        case ByHash():
            return "shuffle by key"
        case ByRange():
            return "shuffle by key range"
        case ToOne():
            return "send to one reducer"
        case InTurn():
            return "deal out to the reducers"
        case ToAll():
            return "copy to every reducer"
    assert_never(partitioning)


def plan_lines(plan: Sequence[Node]) -> Iterator[str]:
    numbers = {node: number for number, node in enumerate(walk(plan), 1)}
    labels = label_nodes(plan)
    for node, number in numbers.items():
        inputs = "".join(f" #{numbers[each]}" for each in node.inputs)
        columns = f" ({', '.join(labels[node].columns)})" if node.types else ""
        yield f"  #{number} {operator_name(node.op)}{inputs}: {labels[node].alias}{columns}"
