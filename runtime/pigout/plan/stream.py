"""Lowers STREAM."""

from pigout.latin import syntax
from pigout.plan.definitions import Definitions
from pigout.plan.nodes import Node, Origin
from pigout.plan.rows import Relation
from pigout.source import SourceError
from pigout_streaming.model.types import TupleType


def lower_stream(
    stream: syntax.Stream, relation: Relation, definitions: Definitions, origin: Origin
) -> tuple[Node, TupleType]:
    raise SourceError("STREAM is not supported yet", stream.span)
