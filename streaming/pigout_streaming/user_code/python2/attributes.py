"""The methods of built-in types that Python 3 dropped or changed."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from pigout_streaming.user_code.python2.ordering import sort
from pigout_streaming.user_code.python2.strings import byte_string, decode, encode, formattable


def _sort_in_place(values: list[Any], *arguments: Any, **options: Any) -> None:
    values[:] = sort(values, *arguments, **options)


def _format(template: str, /, *values: Any, **named: Any) -> str:
    return template.format(*map(formattable, values), **{name: formattable(each) for name, each in named.items()})


def translate(text: str, table: Any, deleted: str = "") -> str:
    return text.translate(dict.fromkeys(map(ord, deleted))).translate(table or {})


def _listed(name: str) -> Callable[[Any], list[Any]]:
    return lambda mapping: list(getattr(mapping, name)())


def _iterated(name: str) -> Callable[[Any], Iterator[Any]]:
    return lambda mapping: iter(getattr(mapping, name)())


_VIEWS = ("keys", "values", "items")
_CHANGED: dict[str, tuple[Any, Callable[..., Any]]] = {
    "encode": (str, encode),
    "decode": (str, decode),
    "format": (str, _format),
    "translate": (str, translate),
    "sort": (list, _sort_in_place),
    **{name: (dict, _listed(name)) for name in _VIEWS},
}
_DROPPED: dict[str, tuple[Any, Callable[..., Any]]] = {
    "has_key": (Mapping, lambda mapping, key: key in mapping),
    "next": (Iterator, next),
    "tostring": (object, lambda array: byte_string(array.tobytes())),
    "xreadlines": (Iterator, iter),
    **{f"iter{name}": (Mapping, _iterated(name)) for name in _VIEWS},
    **{f"view{name}": (Mapping, lambda mapping, name=name: getattr(mapping, name)()) for name in _VIEWS},
}
NAMES = frozenset({*_CHANGED, *_DROPPED, "message"})


def attribute(owner: Any, name: str) -> Any:
    if name in _CHANGED:
        kind, method = _CHANGED[name]
        # A subclass's own method wins.
        if isinstance(owner, kind) and not hasattr(getattr(type(owner), name, None), "__code__"):
            return partial(method, owner)
    elif not hasattr(owner, name):
        if name == "message" and isinstance(owner, BaseException):
            return owner.args[0] if len(owner.args) == 1 else ""
        if name in _DROPPED and isinstance(owner, _DROPPED[name][0]):
            return partial(_DROPPED[name][1], owner)
    return getattr(owner, name)
