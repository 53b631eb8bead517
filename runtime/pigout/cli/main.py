"""The entry point."""

import gc
import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

from pigout.cli.signals import end_at_next_signal
from pigout.report.terminal import say

_TYPER_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""Importing makes many objects and no garbage, and collecting every 700 of them is a tenth of a small run."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Without `arguments`, it takes the process's own, and the process is about to end when it returns."""
    if arguments is None:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        try:
            return _run(sys.argv[1:] if arguments is None else arguments, time.monotonic())
        finally:
            if arguments is None:
                end_at_next_signal()
                gc.freeze()  # Spares the interpreter a last walk through every module.
    except KeyboardInterrupt:
        say("error: interrupted")
        return 1


def _run(arguments: Sequence[str], started: float) -> int:
    if arguments and arguments[0] == "submit" and not {"--help", "-h"}.intersection(arguments):
        from pigout.engines.embedded.pool import shared_pool

        shared_pool()  # The workers load their libraries while this process loads its own and plans.

    from pigout.cli.commands import app
    from pigout.errors import PigoutError

    try:
        app(args=list(arguments), prog_name="pigout-runtime", obj=started)
    except SystemExit as ending:
        if ending.code == _TYPER_INTERRUPTED:
            raise KeyboardInterrupt from ending
        return ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except PigoutError as error:
        say(str(error))
        return error.exit_status
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            say(f"error: {error}")
        # Standard output may be what failed, and Python would try it again on the way out.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0
