"""The user's own code, as a plan names it."""

from enum import StrEnum

from msgspec import Struct

INSTALLED = "site-packages"
"""The shipment's folder of installed packages, which serve only a node that lacks them."""


class Dialect(StrEnum):
    PYTHON2 = "Python 2"
    PYTHON3 = "Python 3"


class ShippedFile(Struct, frozen=True):
    path: str
    """Relative to the folder in which a task finds the shipment."""
    content: bytes
    executable: bool = False
    dialect: Dialect | None = None
    """Only for the user's own Python modules."""
    origin: str = ""
    """Where the user keeps it, for tracebacks."""


class Convention(StrEnum):
    """How values are given to the user's code, and taken from it."""

    JYTHON = "jython"
    JYTHON3 = "jython with Python 3"
    STREAMING = "streaming_python"
    HOOK = "hook"
    BATCH = "batch"


class UserFunction(Struct, frozen=True, tag=True, tag_field="kind"):
    """A function or class in a registered file."""

    module: str
    """The file's path in the shipment."""
    name: str
    settings: tuple[str, ...] = ()
    volatile: bool = False
    convention: Convention = Convention.HOOK
    method: str | None = None
    """What to call on an instance of the class."""
    spread: tuple[int, ...] = ()
    """The positions of the open tuples whose fields are each an argument."""
    texts: tuple[int, ...] = ()
    """The positions of the arguments whose open tuples hold chararrays."""
    declares_float: bool = False
    """Whether its schema has a float, which Jython returns as a double."""

    def __str__(self) -> str:
        return f"{self.name}.{self.method}" if self.method else self.name


class UserFolding(Struct, frozen=True, tag=True, tag_field="kind"):
    """Folds an algebraic function's partial results, skipping nulls."""

    function: UserFunction

    def __str__(self) -> str:
        return self.function.name


class UserFormat(Struct, frozen=True, tag=True, tag_field="kind"):
    """A loader or storer of `pigout_hooks`."""

    function: UserFunction
    splittable: bool = False
