"""Makes one syntax tree of a script, the macros that it calls, and the files that it imports or runs."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import TypeAlias

from msgspec.structs import replace

from pigout.errors import UsageError, suggestion
from pigout.latin import syntax
from pigout.latin.macros import body_of, check_macro, with_private_aliases
from pigout.latin.parameters import Parameters, read_parameters
from pigout.latin.parser import parse_text
from pigout.latin.substitution import substitute
from pigout.source import Source, SourceError, Span

Fetch: TypeAlias = Callable[[str], bytes]
"""Reads the file that a URI names at a site. Raises UsageError."""

_SEARCH_PATH = "pig.import.search.path"
_MOST_NESTED = 40
_MOST_CALLS = 20_000


@dataclass
class _Library:
    """What one script, with those that it `run`s, has defined."""

    macros: dict[str, syntax.Macro] = field(default_factory=dict)
    imported: set[str] = field(default_factory=set)
    calls: Counter[str] = field(default_factory=Counter)


def parse(
    source: Source,
    parameters: Mapping[str, str],
    properties: Mapping[str, str] | None = None,
    fetch: Fetch | None = None,
) -> syntax.Tree:
    return tuple(_Assembly((properties or {}).get(_SEARCH_PATH, ""), fetch).script(source, parameters, _Library()))


class _Assembly:
    def __init__(self, search_path: str, fetch: Fetch | None) -> None:
        self._search_path, self._fetch = search_path, fetch
        self._open_scripts: list[str] = []
        self._open_macros: list[str] = []

    def script(self, source: Source, parameters: Mapping[str, str], library: _Library) -> list[syntax.Statement]:
        """A macro may be called above its definition, so all the definitions are gathered first."""
        known = dict(parameters)
        self._open_scripts.append(_identity(source))
        statements = list(self._expanded(self._file(source, known, library), known, library))
        self._open_scripts.pop()
        return statements

    def _file(self, source: Source, known: Parameters, library: _Library) -> list[syntax.Written]:
        expansion = substitute(source, known)
        known |= expansion.parameters
        return self._with_imports(parse_text(expansion), known, library)

    def _with_imports(
        self, statements: Sequence[syntax.Written], known: Parameters, library: _Library
    ) -> list[syntax.Written]:
        result: list[syntax.Written] = []
        for statement in takewhile(lambda each: not isinstance(each, syntax.Quit), statements):
            match statement:
                case syntax.Import(_, path):
                    source = self._read(path, self._search_path.split(","))
                    if _identity(source) not in {*library.imported, *self._open_scripts}:
                        library.imported.add(_identity(source))
                        result += self._file(source, known, library)
                case syntax.Macro():
                    _define(statement, library)
                case syntax.Set(_, name, value) if name.value == _SEARCH_PATH:
                    self._search_path = value.value
                    result.append(statement)
                case _:
                    result.append(statement)
        return result

    def _expanded(
        self, statements: Sequence[syntax.Written], known: Parameters, library: _Library
    ) -> Iterator[syntax.Statement]:
        for statement in statements:
            match statement:
                case syntax.MacroCall():
                    yield from self._called(statement, known, library)
                case syntax.Inclusion(span, apart=True):
                    yield syntax.Exec(span, tuple(self._included(statement, known, _Library())))
                case syntax.Inclusion():
                    yield from self._included(statement, known, library)
                case syntax.ExplainScript(_, explain, script):
                    yield replace(explain, script=tuple(self._included(script, known, _Library())))
                case _:
                    assert not isinstance(statement, syntax.Import | syntax.Macro | syntax.Quit)
                    yield statement

    def _called(self, call: syntax.MacroCall, known: Parameters, library: _Library) -> list[syntax.Statement]:
        name = call.name.text
        if name not in library.macros:
            hint = suggestion(name, library.macros, "macros") or "; DEFINE or IMPORT it, or call a function in FOREACH"
            raise SourceError(f"there is no macro `{name}`{hint}", call.name.span)
        if name in self._open_macros:
            circle = " calls ".join(f"`{each}`" for each in [*self._open_macros[self._open_macros.index(name) :], name])
            raise SourceError(f"a macro cannot call itself, and {circle}", call.name.span)
        if len(self._open_macros) >= _MOST_NESTED or library.calls.total() >= _MOST_CALLS:
            limits = f"{_MOST_NESTED} levels deep, or more than {_MOST_CALLS:,} times"
            raise SourceError(f"macros are called more than {limits}; split the script", call.name.span)
        self._open_macros.append(name)
        body = self._with_imports(body_of(library.macros[name], call, known), known, library)
        statements = list(self._expanded(body, known, library))
        self._open_macros.pop()
        library.calls[name] += 1
        return with_private_aliases(statements, call, library.calls[name] - 1)

    def _included(self, script: syntax.Inclusion, known: Parameters, library: _Library) -> list[syntax.Statement]:
        """As in Pig, it sees its caller's parameters, and its own go no further."""
        source = self._read(script.path)
        if _identity(source) in self._open_scripts or len(self._open_scripts) >= _MOST_NESTED:
            raise SourceError(f"`{source.name}` would run itself without end", script.path.span)
        files = [self._read(each) for each in script.parameter_files]
        try:
            parameters = read_parameters([each.value for each in script.parameters], files, known)
        except SourceError:
            raise
        except UsageError as error:
            raise SourceError(str(error), script.span) from None
        return self.script(source, parameters, library)

    def _read(self, path: syntax.Text, search_path: Sequence[str] = ()) -> Source:
        """Looks in the working folder, along the search path, and then beside the file that names it."""
        name = re.sub(r"^file:(//(?=/))?", "", path.value)
        beside = os.path.dirname(path.span.source.name)
        folders = ["", *([] if name.startswith(("./", "../")) else map(str.strip, search_path)), beside]
        places = [name] if "://" in name else list(dict.fromkeys(os.path.join(folder, name) for folder in folders))
        problem = ""
        for place in places:
            try:
                if "://" in place and self._fetch:
                    return Source.decode(place, self._fetch(place))
                if os.path.exists(place):
                    return Source.read(Path(place))
            except UsageError as error:
                if "://" not in place:
                    raise SourceError(str(error), path.span) from None
                problem = f": {error}"
        looked = f"; looked for {', '.join(places)}" if len(places) > 1 else ""
        raise SourceError(f"cannot find the file `{path.value}`{problem}{looked}", path.span)


def _define(macro: syntax.Macro, library: _Library) -> None:
    if macro.span.source.call:
        raise SourceError("a macro cannot define another; move this out of it", macro.name.span)
    check_macro(macro)
    first = library.macros.setdefault(macro.name.text, macro)
    if _written(first.span) != _written(macro.span):
        place = f"{first.span.source.name}:{first.span.line}"
        raise SourceError(f"the macro `{macro.name.text}` is already defined, at {place}; rename one", macro.name.span)


def _written(span: Span) -> str:
    return span.source.text[span.start : span.end]


def _identity(source: Source) -> str:
    return source.name if "://" in source.name else os.path.realpath(source.name)
