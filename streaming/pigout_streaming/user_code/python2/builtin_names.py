"""The built-in names that Python 2 code sees."""

import ast
import builtins
import functools
import itertools
import math
import sys
from collections.abc import Callable, Iterable
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from typing import Any

from pigout_streaming.user_code.python2 import operators, ordering
from pigout_streaming.user_code.python2.modules import import_module
from pigout_streaming.user_code.python2.semantics import rewritten
from pigout_streaming.user_code.python2.strings import bytes_of, java_hash
from pigout_streaming.user_code.python2.syntax import respelled


def _map(function: Callable[..., Any] | None, *iterables: Iterable[Any]) -> list[Any]:
    if function is None:
        return list(itertools.zip_longest(*iterables) if iterables[1:] else iterables[0])
    return list(itertools.starmap(operators.converter(function), itertools.zip_longest(*iterables)))


def _filter(function: Callable[[Any], Any] | None, values: Iterable[Any]) -> Any:
    kept = filter(function, values)
    return "".join(kept) if isinstance(values, str) else tuple(kept) if isinstance(values, tuple) else list(kept)


def _round(number: float, ndigits: int = 0) -> float:
    """Halves go away from zero, and the result is a float."""
    if not math.isfinite(number):
        return number
    return float(Decimal(float(number)).quantize(Decimal(1).scaleb(-ndigits), ROUND_HALF_UP, Context(prec=MAX_PREC)))


def _hash(value: object) -> int:
    return java_hash(value) if isinstance(value, str) else value if isinstance(value, int) else hash(value)


def _open(name: Any, mode: str = "r", buffering: int = -1, **options: Any) -> Any:
    if options:
        return open(name, mode, buffering, **options)
    return open(
        name, mode.replace("b", "").replace("U", "") or "r", encoding="latin-1", newline=None if "U" in mode else "\n"
    )


def _evaluator(run: Callable[..., Any], mode: str) -> Callable[..., Any]:
    def evaluate(code: Any, outer: dict[str, Any] | None = None, inner: Any = None) -> Any:
        if outer is None:
            caller = sys._getframe(1)
            outer, inner = caller.f_globals, caller.f_locals
        if isinstance(code, str):
            code = compile(rewritten(ast.parse(respelled(code.strip(), "latin-1"), mode=mode)), "<string>", mode)  # type: ignore[call-overload]
        outer.setdefault("__builtins__", NAMES)
        return run(code, outer, inner)

    return evaluate


class _ByteArrayType(type):
    def __call__(cls, source: Any = b"", *encoding: str) -> bytearray:
        return bytearray(bytes_of(source) if isinstance(source, str) and not encoding else source, *encoding)

    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, bytearray)


NAMES: dict[str, Any] = vars(builtins) | {
    "__import__": import_module,
    "__py2__": operators,
    "StandardError": Exception,
    "apply": lambda function, arguments=(), named=None: function(*arguments, **named or {}),
    "basestring": str,
    "bytearray": _ByteArrayType("bytearray", (bytearray,), {}),
    "bytes": str,
    "cmp": ordering.compare,
    "eval": _evaluator(eval, "eval"),
    "exec": _evaluator(exec, "exec"),
    "file": _open,
    "filter": _filter,
    "hash": _hash,
    "intern": sys.intern,
    "long": int,
    "map": _map,
    "max": ordering.extreme(max),
    "min": ordering.extreme(min),
    "open": _open,
    "range": lambda *bounds: list(range(*bounds)),
    "reduce": functools.reduce,
    "reload": lambda module: module,
    "round": _round,
    "sorted": ordering.sort,
    "unichr": chr,
    "unicode": str,
    "xrange": range,
    "zip": lambda *iterables: list(zip(*iterables, strict=False)),
}
