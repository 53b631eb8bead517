"""The entry point."""

import os
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments and arguments[0] == "submit" and "--help" not in arguments:
        from pigout.engines.embedded.pool import shared_pool

        shared_pool()  # The workers load their libraries while this process loads its own and plans.

    from pigout.cli.commands import app
    from pigout.errors import PigoutError

    try:
        app(args=list(arguments), prog_name="pigout-runtime")
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except PigoutError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0
