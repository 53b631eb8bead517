"""A Python file that a script registers. Its code never runs in this process."""

import os
import posixpath
import re
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import msgspec

from pigout.errors import UsageError
from pigout.federation.location import Location
from pigout.latin import syntax
from pigout.plan.environment import Environment
from pigout.source import SourceError, Span
from pigout_streaming.user_code.survey.messages import Answer, Question, Use

_IMPORT = re.compile(r"(?m)^[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import[ \t]+(\([^)]*|[^#;\n]*)")
_RECENT: "deque[tuple[syntax.Text, RegisteredFile]]" = deque(maxlen=64)


@dataclass(frozen=True)
class RegisteredFile:
    origin: str
    content: bytes
    is_jython: bool
    cached: dict[str, bytes]
    """The files that its code finds in its working folder."""
    local: Path | None = None
    neighbours: dict[str, bytes] = field(default_factory=dict)
    """For a file at a site, the modules beside it that it imports."""
    answers: dict[Use | None, Answer] = field(default_factory=dict)

    def ask(self, use: Use | None, span: Span) -> Answer:
        if use not in self.answers:
            with self._on_disk() as path:
                on_path = (
                    each for name in ("PYTHONPATH", "JYTHONPATH") for each in os.environ.get(name, "").split(":")
                )
                folders = (str(path.parent), os.getcwd(), *map(os.path.abspath, filter(None, on_path)))
                self.answers[use] = _survey(Question(str(path), self.origin, self.is_jython, folders, self.cached, use))
        if failure := self.answers[use].failure:
            first, _, rest = failure.partition("\n")
            error = SourceError(
                f"cannot use `{use.name}`: {first}" if use else f"cannot run {self.origin}: {first}", span
            )
            error.args = (f"{error}\n{rest}".rstrip(),)
            raise error
        return self.answers[use]

    @contextmanager
    def _on_disk(self) -> Iterator[Path]:
        if self.local:
            yield self.local.absolute()
            return
        with TemporaryDirectory(prefix="pigout-code-") as folder:
            name = posixpath.basename(self.origin)
            for path, content in (self.neighbours | {name: self.content}).items():
                Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, path).write_bytes(content)
            yield Path(folder, name)


def registered_file(
    path: syntax.Text, is_jython: bool, environment: Environment, cached: dict[str, bytes]
) -> RegisteredFile:
    """A script is bound several times, and each file is run only for the first."""
    for statement, file in _RECENT:
        if statement is path and file.cached == cached:
            return file
    _RECENT.append((path, file := _read(path, is_jython, environment, cached)))
    return file


def _read(path: syntax.Text, is_jython: bool, environment: Environment, cached: dict[str, bytes]) -> RegisteredFile:
    if local := local_file(path.value, path.span):
        return RegisteredFile(str(local), read_local(local, path.span), is_jython, cached, local)
    location, content = read_at_site(path.value, path.span, environment)
    neighbours: dict[str, bytes | None] = {}
    _fetch_imports(content, "", location, environment, neighbours)
    return RegisteredFile(
        path.value,
        content,
        is_jython,
        cached,
        None,
        {name: each for name, each in neighbours.items() if each is not None},
    )


def local_file(path: str, span: Span) -> Path | None:
    """A file on this machine: as the path is written, or else beside the script."""
    plain = re.sub(r"^file:(//(localhost)?)?", "", path)
    return next((each for each in (Path(plain), Path(span.source.name).parent / plain) if os.path.isfile(each)), None)


def read_local(file: Path, span: Span) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise SourceError(f"cannot read {file}: {error.strerror}", span) from None


def read_at_site(path: str, span: Span, environment: Environment) -> tuple[Location, bytes]:
    try:
        location = environment.locate(path)
        return location, environment.read(location)
    except UsageError as error:
        tried = "" if "://" in path else "it is not in the working folder or beside the script, and "
        raise SourceError(f"cannot read `{path}`: {tried}{error}", span) from None


def _fetch_imports(
    content: bytes, package: str, beside: Location, environment: Environment, found: dict[str, bytes | None]
) -> None:
    """Tries each file that an import could mean, since a site's folder may be too large to list."""

    def fetch(path: str) -> bool:
        if path not in found:
            found[path] = None
            with suppress(UsageError):
                found[path] = data = environment.read(
                    Location(beside.site, posixpath.join(posixpath.dirname(beside.path), path))
                )
                _fetch_imports(data, posixpath.dirname(path), beside, environment, found)
        return found[path] is not None

    for module, names in _IMPORT.findall(content.decode("latin-1")):
        dots = len(module) - len(module.lstrip("."))
        roots = ["/".join(package.split("/")[: 1 - dots or None])] if dots else dict.fromkeys(["", package])
        for name in re.findall(r"(?:^|,)[\s(]*([\w.*]+)", names):
            parts = [part for part in f"{module}.{name}".split(".") if part.isidentifier()]
            for folder in roots if parts and (dots or parts[0] not in sys.stdlib_module_names) else ():
                for part in parts:
                    folder = posixpath.join(folder, part)
                    if fetch(f"{folder}.py") or not fetch(f"{folder}/__init__.py"):
                        break


def _survey(question: Question) -> Answer:
    # A file rather than a pipe, which a process that the user's code left running would hold open.
    with TemporaryFile() as output:
        process = subprocess.run(
            [sys.executable, "-P", "-m", "pigout_streaming.user_code.survey"],
            input=msgspec.json.encode(question),
            stdout=output,
            stderr=subprocess.DEVNULL,
        )
        output.seek(0)
        if answer := output.read():
            return msgspec.json.decode(answer, type=Answer)
    return Answer(failure=f"its process died, with status {process.returncode}")
