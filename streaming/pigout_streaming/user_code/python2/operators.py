"""What rewritten code calls in the place of Python 2's operators and statements."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pigout_streaming.user_code.python2.attributes import attribute
from pigout_streaming.user_code.python2.ordering import Ordered, at_least, at_most, greater, less
from pigout_streaming.user_code.python2.strings import formattable, is_unicode, text_of

__all__ = ["Ordered", "at_least", "at_most", "attribute", "greater", "is_unicode", "less"]

_RENAMED = {"next": "__next__", "__nonzero__": "__bool__", "__div__": "__truediv__", "__unicode__": "__str__"}
_SIGNS = {"__lt__": (-1,), "__le__": (-1, 0), "__gt__": (1,), "__ge__": (0, 1), "__eq__": (0,)}


def divide(left: Any, right: Any) -> Any:
    return left // right if isinstance(left, int) and isinstance(right, int) else left / right


@dataclass(frozen=True)
class Divisor:
    """The right side of `/=`, so that the left is evaluated once."""

    value: Any

    def __rtruediv__(self, dividend: Any) -> Any:
        return divide(dividend, self.value)


def modulo(left: Any, right: Any) -> Any:
    if not isinstance(left, str):
        return left % right
    if type(right) is dict:
        return left % {name: formattable(value) for name, value in right.items()}
    return left % (tuple(map(formattable, right)) if isinstance(right, tuple) else formattable(right))


def converter(function: Any) -> Any:
    """`str` and `unicode` stay the real type until they are called."""
    return text_of if function is str else function


def print_(ending: str, file: Any, *values: object) -> None:
    print(*map(text_of, values), end=ending, file=file)


def exception(kind: Any, value: Any = (), _traceback: object = None) -> Any:
    """What `raise kind, value` raises."""
    if isinstance(value, BaseException):
        return value
    return kind(*value) if isinstance(value, tuple) else kind(value)


def classic(class_: type) -> type:
    """Gives a class's special methods their Python 3 names."""
    own = vars(class_)
    added = {new: own[old] for old, new in _RENAMED.items() if old in own}
    if "__cmp__" in own:
        added |= {name: _by_cmp(signs) for name, signs in _SIGNS.items()}
    for name, method in added.items():
        if name not in own:
            setattr(class_, name, method)
    if "__eq__" in own and own.get("__hash__", True) is None:
        class_.__hash__ = object.__hash__  # type: ignore[method-assign, assignment]
    return class_


def _by_cmp(signs: tuple[int, ...]) -> Callable[[Any, Any], bool]:
    def test(self: Any, other: Any) -> bool:
        result = self.__cmp__(other)
        return (result > 0) - (result < 0) in signs

    return test
