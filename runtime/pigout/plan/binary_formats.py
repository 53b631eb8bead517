"""Binds the loaders and storers of files that hold typed values."""

from pigout.latin import syntax
from pigout.plan.environment import Environment
from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.types import TupleType

NAMES: tuple[str, ...] = ()
"""For suggestions."""


def binary_loader(
    function: syntax.Function, declared: TupleType | None, environment: Environment
) -> BinaryFormat | None:
    """None if the name is not of this family. `declared` is what AS says."""
    return None


def binary_storer(function: syntax.Function, schema: TupleType, environment: Environment) -> BinaryFormat | None:
    """None if the name is not of this family."""
    return None
