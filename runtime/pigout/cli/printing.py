"""Writes what a script prints to standard output."""

import codecs
import io
import sys
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from pigout.coordinator.agents import Agents
from pigout.errors import RunError
from pigout.report.terminal import printable
from pigout.stages.run_plan import Contents, Explanation, Printout, RunPlan
from pigout.storage.inputs import dataset_files

_CHUNK_BYTES = 1 << 20


def write_out(chunks: Iterable[bytes]) -> None:
    """A file or a pipe gets the data's own bytes."""
    if sys.stdout.isatty():
        chunks = (printable(text).encode() for text in codecs.iterdecode(chunks, "utf-8", "backslashreplace"))
    for chunk in chunks:
        sys.stdout.buffer.write(chunk)
        sys.stdout.buffer.flush()


def printed(phase: RunPlan, agents: Agents) -> Iterator[bytes]:
    """Raises RunError."""
    for each in phase.prints:
        match each:
            case Printout(site, folder):
                try:
                    paths = [entry.path for entry in dataset_files(agents.files(site), folder)]
                    yield from _contents(agents, site, paths, decompressed=False)
                except OSError as error:
                    raise RunError(f"cannot read what DUMP made at site `{site}`: {error}") from error
            case Contents(site, files, decompressed):
                try:
                    yield from _contents(agents, site, files, decompressed)
                except (OSError, EOFError, zlib.error) as error:
                    raise RunError(f"cannot print a file of site `{site}`: {error}") from error
            case Explanation():
                yield from _explained(each)
            case str():
                yield _line(each)


def _line(text: str) -> bytes:
    return text.removesuffix("\n").encode(errors="surrogateescape") + b"\n"


def _contents(agents: Agents, site: str, paths: Sequence[str], decompressed: bool) -> Iterator[bytes]:
    for path in paths:
        with agents.files(site).open(path) as file:
            stream = _decompressing(file, path) if decompressed else file
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk


def _decompressing(file: BinaryIO, path: str) -> BinaryIO | io.BufferedIOBase:
    import bz2
    import gzip

    if path.endswith((".zst", ".deflate", ".snappy", ".lz4", ".avro")):
        raise RunError(f"`fs -text` of `{path}` is not supported; LOAD and DUMP it")
    return gzip.open(file) if path.endswith(".gz") else bz2.open(file) if path.endswith((".bz2", ".bz")) else file


def _explained(explanation: Explanation) -> Iterator[bytes]:
    from pigout.report.explanation import as_dot, as_text

    text = _line((as_dot if explanation.as_dot else as_text)(explanation.phases))
    if explanation.file is None:
        yield text
        return
    file = Path(explanation.file)
    try:
        (file / f"plan.{'dot' if explanation.as_dot else 'txt'}" if file.is_dir() else file).write_bytes(text)
    except OSError as error:
        raise RunError(f"EXPLAIN cannot write to {file}: {error.strerror}") from error
