"""Commits by rename: a task's parts into their folder, and a run's folders into their places."""

import posixpath
from collections.abc import Sequence
from contextlib import ExitStack

from pigout.cancellation import Cancellation
from pigout.errors import RunError
from pigout.parallel import run_all
from pigout.stages.run_plan import Output
from pigout_streaming.files.interface import FileSystem
from pigout_streaming.task.job import ATTEMPTS_FOLDER, Part

_RENAMES_AT_ONCE = 8


def commit_parts(files: FileSystem, parts: Sequence[Part], cancellation: Cancellation) -> None:
    run_all(lambda part, _: files.rename(part.private_path, part.path), parts, _RENAMES_AT_ONCE, cancellation)


def commit_outputs(files: FileSystem, outputs: Sequence[Output], overwrite: bool) -> None:
    """All of the outputs appear, complete and marked, or none does and what they would replace is kept."""
    for output in outputs:
        files.delete(posixpath.join(output.staging, ATTEMPTS_FOLDER))
        files.create(posixpath.join(output.staging, "_SUCCESS")).close()
    with ExitStack() as undo:
        for output in outputs:
            if (overwrite or output.overwrite) and files.status(output.path):
                files.rename(output.path, _replaced(output))
                undo.callback(files.rename, _replaced(output), output.path)
            files.make_folder(posixpath.dirname(output.path))
            try:
                files.rename(output.staging, output.path)
            except FileExistsError as error:
                raise RunError(f"something else wrote `{output.path}` during this run, and it was kept") from error
            undo.callback(files.rename, output.path, output.staging)
        undo.pop_all()


def settle_outputs(files: FileSystem, outputs: Sequence[Output], keep: bool) -> None:
    """Ends a commit: removes what it replaced or, if another site's commit failed, puts that back."""
    for output in outputs:
        if keep:
            files.delete(_replaced(output))
        else:
            files.rename(output.path, output.staging)
            if files.status(_replaced(output)):
                files.rename(_replaced(output), output.path)


def _replaced(output: Output) -> str:
    """No clean-up removes this, since after a crash it may be the only copy."""
    return f"{output.staging}-replaced"
