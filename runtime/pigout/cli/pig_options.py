"""Reads the options of Pig's own command, which the wrappers around users' scripts pass."""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from pigout.errors import PigoutError, UsageError, suggestion
from pigout.federation.file import load_federation, only_this_machine
from pigout.federation.sites import Federation
from pigout.latin import syntax
from pigout.source import Source, Span

_MODES = ("local", "mapreduce", "mr", "tez", "tez_local", "spark", "spark_local")
_PROPERTY = re.compile(r"^[ \t]*(?P<name>[^#!\s=:][^\s=:]*)[ \t]*[=:]?[ \t]*(?P<value>(?:\\[\s\S]|.)*)", re.MULTILINE)
_ESCAPE = re.compile(r"\\(?:\n[ \t]*|u([0-9A-Fa-f]{4})|(.))")
_RULES_OF_PIG = frozenset(
    {"ConstantCalculator", "SplitFilter", "PushUpFilter", "MergeFilter", "PushDownForEachFlatten", "LimitOptimizer"}
    | {"ColumnMapKeyPrune", "AddForEach", "MergeForEach", "GroupByConstParallelSetter", "FilterAboveForeach"}
    | {"PartitionFilterOptimizer", "PredicatePushdownOptimizer", "NestedLimitOptimizer"}
)


def federation_for(conf: Path | None, mode: str | None) -> Federation:
    """In Pig's local modes a path is this machine's, so no federation file is looked for."""
    if mode is not None and mode.lower() not in _MODES:
        raise UsageError(f"there is no mode `{mode}`{suggestion(mode, _MODES, 'modes')}")
    return only_this_machine() if conf is None and mode and mode.lower().endswith("local") else load_federation(conf)


@contextmanager
def logging_errors(log: Path | None) -> Iterator[None]:
    """Like Pig's, the log is made only if there is an error to put in it."""
    try:
        yield
    except PigoutError as error:
        if log:
            file = log / f"pig_{time.time_ns() // 1_000_000}.log" if log.is_dir() else log
            with suppress(OSError), file.open("a", encoding="utf-8", errors="backslashreplace") as stream:
                print(error, file=stream)
        raise


def own_rules(names: Sequence[str]) -> list[str]:
    """Scripts switch off Pig's rules to get round their faults, and none of them is here."""
    return ["all" if name == "All" else name for name in names if name not in _RULES_OF_PIG]


def settings(files: Sequence[Path], definitions: Sequence[str], one_by_one: bool) -> Iterator[syntax.Set]:
    """From Java's properties files, and then from `-D`."""
    for source in map(Source.read, files):
        for line in _PROPERTY.finditer(source.text):
            yield _set(Span(source, *line.span()), line["name"], _ESCAPE.sub(_unescaped, line["value"]))
    for word in [*definitions, *["opt.multiquery=false"] * one_by_one]:
        name, _, value = word.partition("=")
        yield _set(Span(Source("-D", word), 0, len(word)), name, value)


def _unescaped(escape: re.Match[str]) -> str:
    if escape[1]:
        return chr(int(escape[1], 16))
    return {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}.get(escape[2], escape[2] or "")


def _set(span: Span, name: str, value: str) -> syntax.Set:
    return syntax.Set(span, syntax.Text(span, name), syntax.Text(span, value))
