"""Lowers CROSS."""

from collections.abc import Sequence

from pigout.latin import syntax
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation
from pigout.source import SourceError
from pigout_streaming.model.types import TupleType


def lower_cross(cross: syntax.Cross, inputs: Sequence[Relation], origin: Origin) -> tuple[Node, TupleType]:
    raise SourceError("CROSS is not supported yet", cross.span)
