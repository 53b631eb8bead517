"""The user's code for the length of one task."""

import io
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from pigout_streaming.model.user_code import INSTALLED, Dialect, ShippedFile, UserFunction
from pigout_streaming.task.job import TaskError, TaskFailure, failure_of
from pigout_streaming.user_code import tracebacks
from pigout_streaming.user_code.importing import JAVA_PACKAGES, UserFinder

_sessions: list["Session"] = []


def current() -> "Session":
    """SQL functions outlive a task, so they must ask for this at each call."""
    return _sessions[-1]


class Session:
    def __init__(self, shipment: Sequence[ShippedFile], folder: Path) -> None:
        self._folder = str(folder)
        self._files = {str(folder / each.path): each for each in shipment}
        self._tops = frozenset(each.path.partition("/")[0].removesuffix(".py") for each in shipment if each.dialect)
        self._finder = UserFinder(lambda name: [self._folder] * (name in self._tops), self._dialect)
        self._modules: dict[str, ModuleType] = {}
        self._instances: dict[tuple[str, str, tuple[str, ...]], Any] = {}
        self._failure: str | None = None

    @contextmanager
    def entered(self) -> Iterator[None]:
        _sessions.append(self)
        try:
            with self._finder.installed(self._tops):
                sys.path.append(os.path.join(self._folder, INSTALLED))
                yield
        except Exception as error:
            if self._failure is None:
                raise
            # DuckDB wraps an exception in its own words and frames.
            raise TaskError(TaskFailure(self._failure, failure_of(error).files, self._failure)) from None
        finally:
            _sessions.pop()

    @contextmanager
    def running(self, function: UserFunction, row: Callable[[], str | None] = lambda: None) -> Iterator[None]:
        """Surrounds calls of the user's code. If one fails, `row` says what it was working on."""
        with _standard_streams_kept(), chdir(self._folder):
            try:
                yield
            except BaseException as error:
                if isinstance(error, OSError) and _came_from_storage(error):
                    raise  # Another attempt may pass.
                self._fail(function, error, row())

    def find(self, function: UserFunction) -> Any:
        """The function or class itself. Call it while `running`."""
        if function.module not in self._modules:
            self._modules[function.module] = self._finder.run(os.path.join(self._folder, function.module))
        return getattr(self._modules[function.module], function.name)

    def callable(self, function: UserFunction) -> Any:
        if function.method is None:
            return self.find(function)
        key = function.module, function.name, function.settings
        if key not in self._instances:
            self._instances[key] = self.find(function)(*function.settings)
        return getattr(self._instances[key], function.method)

    def _dialect(self, path: str) -> Dialect:
        return (path in self._files and self._files[path].dialect) or Dialect.PYTHON3

    def _fail(self, function: UserFunction, error: BaseException, row: str | None) -> NoReturn:
        lines = [f"`{function}` failed: {tracebacks.summary(error)}"]
        if isinstance(error, ModuleNotFoundError) and error.name not in JAVA_PACKAGES:
            lines[0] += (
                f"; compiled and large packages are not shipped, so install it for {sys.executable} on every node"
            )
        elif isinstance(error, FileNotFoundError):
            lines[0] += "; to ship a file, write SET mapreduce.job.cache.files 'PATH#NAME';"
        lines += [row] if row else []
        lines += tracebacks.frames(
            error, lambda file: self._files[file].origin or file if file in self._files else file
        )
        self._failure = "\n".join(lines).encode(errors="backslashreplace").decode()
        raise TaskError(TaskFailure(self._failure)) from None


def _came_from_storage(error: OSError) -> bool:
    modules = (str(frame.f_globals.get("__name__")) for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(name.startswith("pigout_streaming.files.") for name in modules)


@contextmanager
def _standard_streams_kept() -> Iterator[None]:
    """On Hadoop, standard input and output carry the shuffle. What the user prints goes to the task's log."""
    streams = sys.stdin, sys.stdout, sys.__stdout__, sys.stderr
    output = os.dup(1)
    os.dup2(2, 1)
    vars(sys).update(stdin=io.StringIO(), stdout=sys.stderr, __stdout__=sys.stderr)
    try:
        yield
    finally:
        vars(sys).update(zip(("stdin", "stdout", "__stdout__", "stderr"), streams, strict=True))
        os.dup2(output, 1)
        os.close(output)
