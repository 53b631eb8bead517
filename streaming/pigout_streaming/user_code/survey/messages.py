"""What the planner asks about a registered file, and what it is told."""

from enum import StrEnum

from msgspec import Struct

from pigout_streaming.model.types import TupleType
from pigout_streaming.model.user_code import Dialect, ShippedFile


class Role(StrEnum):
    FUNCTION = "a function"
    BATCH = "a batch function"
    ALGEBRAIC = "an algebraic function"
    LOADER = "a loader"
    STORER = "a storer"
    PARTITIONER = "a partitioner"


class Offer(Struct, frozen=True):
    """Something in the file that a script can name."""

    role: Role
    place: str
    """Its file and line."""
    schema: str | TupleType | None = None
    partial_schema: str | None = None
    has_schema_function: bool = False
    least: int = 0
    most: int | None = None
    """The numbers of arguments that it takes, or of settings if it is a class."""
    problem: str | None = None
    """Why it cannot be called."""
    splittable: bool = False


class Use(Struct, frozen=True):
    """One use of an offer whose schema depends on the use."""

    name: str
    settings: tuple[str, ...] = ()
    arguments: TupleType = TupleType(None)


class Question(Struct, frozen=True):
    path: str
    origin: str
    """How messages speak of the file."""
    is_jython: bool
    folders: tuple[str, ...]
    """Where its modules are looked for."""
    cached: dict[str, bytes] = {}
    """Files that its code must find in the working folder."""
    use: Use | None = None


class Answer(Struct, frozen=True):
    offers: dict[str, Offer] = {}
    dialect: Dialect = Dialect.PYTHON3
    needs: tuple[ShippedFile, ...] = ()
    failure: str | None = None
