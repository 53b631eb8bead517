"""Lowers RANK."""

from pigout.latin import syntax
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation
from pigout.source import SourceError
from pigout_streaming.model.types import TupleType


def lower_rank(rank: syntax.Rank, relation: Relation, origin: Origin) -> tuple[Node, TupleType]:
    raise SourceError("RANK is not supported yet", rank.span)
