"""Finds the modules and data files that a task must have to run a registered file."""

import ast
import sys
import zlib
from collections.abc import Callable, Iterator
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from pathlib import Path

from pigout_streaming.model.user_code import INSTALLED, Dialect, ShippedFile
from pigout_streaming.user_code.importing import UserFinder
from pigout_streaming.user_code.sources import imports, parsed
from pigout_streaming.user_code.tracebacks import BadResult

_ON_EVERY_NODE = frozenset(
    {"pig_util", "pigout", "pigout_hooks", "pigout_streaming"}
    | {"certifi", "hdfs", "idna", "numpy", "pyarrow", "requests", "tzdata", "urllib3"}
)
_MOST_INSTALLED_BYTES = 600_000
"""Compressed, so that a stage still fits in a ZooKeeper node."""
_LARGEST_DATA_FILE = 1_000_000


class Needs:
    def __init__(self, finder: UserFinder, dialect: Callable[[str], Dialect], origin: Callable[[str], str]) -> None:
        self._finder, self._dialect, self._origin = finder, dialect, origin
        self._files: dict[str, ShippedFile] = {}
        self._seen = set(_ON_EVERY_NODE)
        self._room = _MOST_INSTALLED_BYTES

    def of(self, path: str) -> tuple[ShippedFile, ...]:
        """What running the file imported, and what its functions would import."""
        self._scan(Path(path), self._dialect(path), "")
        for name in list(self._finder.found):
            self._add(name)
        return tuple(self._files.values())

    def _scan(self, file: Path, dialect: Dialect, folder: str) -> None:
        """`folder` is where the file will be in the shipment."""
        try:
            nodes = list(ast.walk(parsed(file.read_bytes(), dialect, str(file))))
        except SyntaxError:
            return  # It fails only if it is imported.
        for name in imports(iter(nodes)):
            self._add(name.partition(".")[0])
        if any(
            isinstance(node, ast.Name) and node.id in ("open", "file", "__file__", "Path", "codecs", "io", "gzip")
            for node in nodes
        ):
            for node in nodes:
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    self._add_data(node.value.removeprefix("/"), file.parent, folder)

    def _add_data(self, name: str, beside: Path, folder: str) -> None:
        """A small file that the code names, beside itself or in the working folder."""
        if not 0 < len(name) < 200 or not name.isprintable() or name.startswith("/") or ".." in name:
            return
        for file, path in ((beside / name, Path(folder, name)), (Path(name), Path(name))):
            if file.suffix != ".py" and file.is_file() and file.stat().st_size <= _LARGEST_DATA_FILE:
                self._files.setdefault(path.as_posix(), ShippedFile(path.as_posix(), file.read_bytes()))

    def _add(self, name: str) -> None:
        if name in self._seen or not name.isidentifier():
            return
        self._seen.add(name)
        if spec := self._finder.found.get(name) or self._finder.find_spec(name):
            self._add_own(spec)
        elif name not in sys.stdlib_module_names and (spec := PathFinder.find_spec(name)):
            self._add_installed(spec)

    def _add_own(self, spec: ModuleSpec) -> None:
        for path, file in _members(spec):
            if file.suffix == ".py":
                dialect = self._dialect(str(file))
                self._files[path] = ShippedFile(path, file.read_bytes(), False, dialect, self._origin(str(file)))
                self._scan(file, dialect, path.rpartition("/")[0])
            elif _is_compiled(file) or (spec.origin and file.stat().st_size <= _LARGEST_DATA_FILE):
                self._files[path] = ShippedFile(path, file.read_bytes())

    def _add_installed(self, spec: ModuleSpec) -> None:
        members = dict(_members(spec))
        if (
            any(map(_is_compiled, members.values()))
            or sum(file.stat().st_size for file in members.values()) > 6 * self._room
        ):
            return
        contents = {path: file.read_bytes() for path, file in members.items()}
        if (size := len(zlib.compress(b"".join(contents.values())))) > self._room:
            return
        self._room -= size
        for path, content in contents.items():
            self._files[f"{INSTALLED}/{path}"] = ShippedFile(f"{INSTALLED}/{path}", content)
        for path, content in contents.items():
            for name in _top_level_imports(content) if path.endswith(".py") else ():
                self._add(name.partition(".")[0])


def _top_level_imports(content: bytes) -> Iterator[str]:
    """What a library imports in its functions, or tries to, is mostly optional."""
    try:
        return imports(iter(parsed(content, Dialect.PYTHON3, "").body))
    except SyntaxError:
        return iter(())


def _members(spec: ModuleSpec) -> Iterator[tuple[str, Path]]:
    """The files of a module or a package, each with its path from the folder that holds it."""
    if spec.origin and not Path(spec.origin).is_file():
        raise BadResult(f"importing `{spec.name}` from an archive is not supported; unpack {spec.origin}")
    if spec.submodule_search_locations is None and spec.origin:
        yield Path(spec.origin).name, Path(spec.origin)
    for folder in map(Path, spec.submodule_search_locations or ()):
        for file in sorted(folder.rglob("*")):
            path = file.relative_to(folder.parent)
            if file.is_file() and not any(part.startswith(".") or part == "__pycache__" for part in path.parts):
                yield path.as_posix(), file


def _is_compiled(file: Path) -> bool:
    return file.name.endswith(tuple(EXTENSION_SUFFIXES))
