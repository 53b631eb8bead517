"""Failures that a statement can meet only once it has rows."""

from pigout.source import Span
from pigout_streaming.model.expressions import Coalesce, Conditional, Expr, Fail, Literal
from pigout_streaming.model.types import Scalar


def required(condition: Expr, value: Expr, problem: str, span: Span) -> Expr:
    """The value where the condition is true. Where it is false or null, the run fails."""
    message = Literal(f"{span.source.name}:{span.line}:{span.column}: {problem}", Scalar.CHARARRAY)
    return Conditional(Coalesce(condition, Literal("false", Scalar.BOOLEAN)), value, Fail(message, value.type))
