"""Imports the user's modules, and forgets them afterwards."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from types import CodeType, ModuleType

from pigout_streaming.model.user_code import Dialect
from pigout_streaming.user_code import pig_util
from pigout_streaming.user_code.python2 import builtin_names
from pigout_streaming.user_code.sources import compiled

JAVA_PACKAGES = frozenset({"java", "javax", "jarray", "org", "com", "net", "edu", "sun"})
_REGISTERED = "__lib__"
"""The name that Pig gives a registered file, which scripts test for."""


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, dialect: Dialect) -> None:
        super().__init__(name, path)
        self._dialect = dialect

    def get_code(self, fullname: str) -> CodeType:
        return compiled(self.get_data(self.path), self._dialect, self.path)

    def exec_module(self, module: ModuleType) -> None:
        for name in ("outputSchema", "outputSchemaFunction", "schemaFunction"):
            setattr(module, name, getattr(pig_util, name))
        if self._dialect is Dialect.PYTHON2:
            vars(module)["__builtins__"] = builtin_names.NAMES
        super().exec_module(module)


class UserFinder:
    """Finds modules in the folders that `folders` gives for a top-level name, and in the packages that it found."""

    def __init__(self, folders: Callable[[str], Sequence[str]], dialect: Callable[[str], Dialect]) -> None:
        self._folders, self._dialect = folders, dialect
        self.found: dict[str, ModuleSpec] = {}
        """By top-level name."""

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if path is not None and name.partition(".")[0] not in self.found:
            return None
        spec = PathFinder.find_spec(name, self._folders(name) if path is None else path)
        if spec and path is None:
            # As in Python, a mere folder is a package only if nothing else has its name.
            if spec.origin is None and PathFinder.find_spec(name):
                return None
            self.found[name] = spec
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.origin, self._dialect(spec.origin))
        return spec

    @staticmethod
    def provide_pig_util() -> None:
        """In the place of Pig's own, which users keep beside their files, and whose decorator forgets the schema."""
        sys.modules["pig_util"] = pig_util

    def run(self, path: str) -> ModuleType:
        """Runs a registered file."""
        loader = _Loader(_REGISTERED, path, self._dialect(path))
        spec = spec_from_file_location(_REGISTERED, path, loader=loader)
        assert spec
        module = sys.modules[_REGISTERED] = module_from_spec(spec)
        try:
            loader.exec_module(module)
        except SystemExit as stop:
            if stop.code != 0:  # Pig keeps what a file defined before `sys.exit(0)`.
                raise
        return module

    @contextmanager
    def installed(self, shadowed: frozenset[str] = frozenset()) -> Iterator[None]:
        """`shadowed` are top-level names that must be the user's even if this process has already imported them."""
        hidden = _remove_modules(shadowed)
        path, limit = sys.path[:], sys.getrecursionlimit()
        self.provide_pig_util()
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            added = tuple(f"{folder}/" for folder in sys.path if folder not in path)
            strays = {
                name for name, module in list(sys.modules.items()) if added and _file_of(module).startswith(added)
            }
            _remove_modules(frozenset({_REGISTERED, "pig_util", *self.found, *strays}))
            sys.modules.update(hidden)
            sys.path[:] = path
            sys.path_importer_cache.clear()
            sys.setrecursionlimit(limit)


def _file_of(module: object) -> str:
    return str(getattr(module, "__dict__", {}).get("__file__"))


def _remove_modules(tops: frozenset[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in tops}
