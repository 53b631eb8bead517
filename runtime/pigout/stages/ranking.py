"""RANK in two passes, so that no task sees every row.

Tasks rank their own pieces and say how many ranks each used. A later stage adds up those of the pieces before.
"""

from collections.abc import Sequence

from msgspec.structs import replace

from pigout.stages.breakers import Breakers
from pigout.stages.flows import Flow
from pigout_streaming.model.expressions import Folding, Literal, columns
from pigout_streaming.model.operators import Aggregate, Project, RankWhole
from pigout_streaming.model.types import Scalar


def ranked(pieces: Sequence[Flow], dense: bool, breakers: Breakers) -> list[Flow]:
    """`pieces` end in `RankPiece`."""
    # Saved one by one, they are read back in the order of their numbers.
    saved = [each for flow in pieces for each in breakers.save([flow])]
    sizes = breakers.side_input([_ranks_used(flow, dense) for flow in pieces])
    return [flow.then(RankWhole(), flow.label, flow.expected_bytes, sizes) for flow in saved]


def _ranks_used(flow: Flow, dense: bool) -> Flow:
    piece, rank, *_ = columns(flow.types)
    value, folding = (rank, Folding.MAX) if dense else (Literal("1", Scalar.LONG), Folding.SUM)
    label = replace(flow.label, columns=("piece", "ranks used"))
    return flow.then(Project((piece, value)), label, 0).then(Aggregate(1, (folding,)), label, 0)
