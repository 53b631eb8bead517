"""One task's run of a STREAM command: rows go in as lines, and lines come out as rows."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

import pyarrow as pa

from pigout_streaming.formats.text import pig_storage
from pigout_streaming.model.operators import Stream
from pigout_streaming.task.job import TaskError, TaskFailure
from pigout_streaming.task.process import Process
from pigout_streaming.task.queries import column_names
from pigout_streaming.user_code.shipment import write_files

_CHUNK_BYTES = 8 << 20
_ADVICE = {
    126: "it cannot be run: give it its run bit (`chmod +x`), or name its interpreter before it",
    127: "something was not found: SHIP the files that it needs, or install its program on every node",
}


class Command:
    """As in Pig, it starts with its first row, so a task with no rows does not run it.

    Its output waits on disk, in `parent`, until the task has fed it all.
    """

    def __init__(self, stream: Stream, parent: str) -> None:
        self._stream, self._parent = stream, parent
        self._held = ExitStack()
        self._write: Callable[[memoryview], object] | None = None

    def feed(self, rows: pa.Table) -> None:
        if rows.num_rows:
            self._write = self._write or self._begin()
            for lines in pig_storage.render(rows, self._stream.input.separator):
                self._write(memoryview(lines))

    def finish(self) -> Iterator[pa.Table]:
        if self._write is None:
            return
        if self._stream.input.file:
            self._input_file.close()
            self._start()
        if status := self._process.wait():
            raise self._failed(_ending(status))
        fields = None if self._stream.width is None else range(self._stream.width)
        output = self._output()
        while chunk := output.read(_CHUNK_BYTES) + output.readline():
            lines = chunk if chunk.endswith(b"\n") else chunk + b"\n"
            arrays = pig_storage.parse(lines, self._stream.output.separator, fields)
            yield pa.table(arrays, names=column_names(len(arrays)))
        self.close()

    def close(self) -> None:
        self._held.close()

    def _begin(self) -> Callable[[memoryview], object]:
        private = TemporaryDirectory(prefix="command-", dir=self._parent, ignore_cleanup_errors=True)
        self._folder = Path(self._held.enter_context(private), "work")
        self._folder.mkdir()
        write_files(self._stream.files, self._folder)
        for name in filter(None, [self._stream.input.file, self._stream.output.file]):
            (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
        if self._stream.input.file:
            self._input_file = self._held.enter_context((self._folder / self._stream.input.file).open("wb"))
            return self._input_file.write
        self._start()
        return self._process.write

    def _start(self) -> None:
        self._spool = self._held.enter_context(self._folder.with_name("output").open("w+b"))
        environment = os.environ | dict(self._stream.variables)
        environment["PATH"] = f"{environment.get('PATH', os.defpath)}:{self._folder}"
        on_output = len if self._stream.output.file else self._spool.write
        process = Process(self._stream.command, self._folder, environment, on_output)
        self._process = self._held.enter_context(closing(process))

    def _output(self) -> IO[bytes]:
        if not (name := self._stream.output.file):
            self._spool.seek(0)
            return self._spool
        if not (self._folder / name).is_file():
            raise self._failed(f"wrote no file `{name}`, which its OUTPUT clause names")
        return self._held.enter_context((self._folder / name).open("rb"))

    def _failed(self, how: str) -> TaskError:
        errors = self._process.last_errors
        said = "".join(f"\n  {line}" for line in errors.splitlines())
        tail = f"; its standard error ends:{said}" if errors else ", and wrote nothing to standard error"
        return TaskError(TaskFailure(f"the command `{self._stream.command}` {how}{tail}"))


def _ending(status: int) -> str:
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"failed with exit status {status}" + (f" ({_ADVICE[status]})" if status in _ADVICE else "")
