"""The user's own code, as a plan names it."""

from msgspec import Struct


class ShippedFile(Struct, frozen=True):
    path: str
    """Relative to the folder in which a task finds the shipment."""
    content: bytes
    executable: bool = False


class UserFunction(Struct, frozen=True, tag=True, tag_field="kind"):
    """A function or class in a registered file."""

    module: str
    name: str
    settings: tuple[str, ...] = ()
    volatile: bool = False


class UserFolding(Struct, frozen=True, tag=True, tag_field="kind"):
    """Folds an algebraic function's partial results, skipping nulls."""

    function: UserFunction

    def __str__(self) -> str:
        return self.function.name


class UserFormat(Struct, frozen=True, tag=True, tag_field="kind"):
    """A loader or storer of `pigout_hooks`."""

    function: UserFunction
