from collections.abc import Collection
from dataclasses import replace

from pigout.plan.nodes import Node
from pigout_streaming.model.operators import Limit, Project, Sort


def limit_sorts(node: Node, shared: Collection[Node]) -> Node | None:
    """Makes a Sort keep only the rows that a Limit after it would. Each mapper then sends only its own first rows.

    Safe through a Project, which keeps the number and order of rows. A Sort with other readers stays whole, so that
    the Limit sees the order that they do among equal keys.

        Limit(10)(Project(Sort))  ->  Project(Sort(limit 10))
    """
    if not isinstance(node.op, Limit):
        return None
    chain = [node.inputs[0]]
    while isinstance(chain[-1].op, Project):
        chain.append(chain[-1].inputs[0])
    sort = chain[-1].op
    if not isinstance(sort, Sort) or any(each in shared for each in chain):
        return None
    count = node.op.count if sort.limit is None else min(sort.limit, node.op.count)
    result = replace(chain.pop(), op=Sort(sort.keys, sort.descending, count))
    for project in reversed(chain):
        result = replace(project, inputs=(result,))
    return result
