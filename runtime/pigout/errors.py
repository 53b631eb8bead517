"""The errors that a user is shown. Each says what is wrong, where, and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches


class PigoutError(Exception):
    exit_status = 1


class UsageError(PigoutError):
    """The script, the configuration or the arguments are wrong, and nothing ran."""

    exit_status = 2


class RunError(PigoutError):
    """A run began and failed."""


class JobError(RunError):
    """An engine's job failed, and `log` has what the engine said."""

    def __init__(self, message: str, log: str) -> None:
        super().__init__(message)
        self.log = log


def suggestion(wrong: str, known: Iterable[str], noun: str = "choices") -> str:
    """The end of a message about an unknown name: the nearest known name, or else a list of them."""
    by_folded = {name.casefold(): name for name in known}
    if close := get_close_matches(wrong.casefold(), by_folded, n=1):
        return f"; did you mean `{by_folded[close[0]]}`?"
    names = list(by_folded.values())
    listed = ", ".join(f"`{name}`" for name in names[:12]) + (", ..." if len(names) > 12 else "")
    return f"; the {noun} are {listed}" if names else ""
