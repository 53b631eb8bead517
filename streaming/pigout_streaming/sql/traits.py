"""What decides where an expression's SQL may be put: whether it may be shared, repeated or computed early."""

from collections import Counter
from collections.abc import Iterable
from enum import Flag, auto

from pigout_streaming import builtins
from pigout_streaming.model import expressions as e
from pigout_streaming.model.traversal import children
from pigout_streaming.model.types import BIG_NUMBERS, Scalar, holds
from pigout_streaming.sql.arithmetic import BITS, is_widening
from pigout_streaming.sql.division import is_not_zero


class Trait(Flag):
    READS_ITEM = auto()
    VOLATILE = auto()
    """Each occurrence has a value of its own."""
    FALLIBLE = auto()
    """It may fail the task or warn, so it is computed only for the rows for which Pig would compute it."""


class Traits:
    """The traits of some expressions and of all their parts."""

    def __init__(self, expressions: Iterable[e.Expr]) -> None:
        self._traits: dict[e.Expr, Trait] = {}
        self._uses: Counter[e.Expr] = Counter()
        for expression in expressions:
            self._visit(expression)

    def of(self, expression: e.Expr) -> Trait:
        return self._traits[expression]

    def is_repeated(self, expression: e.Expr) -> bool:
        return self._uses[expression] > 1

    def _visit(self, expression: e.Expr) -> Trait:
        self._uses[expression] += 1
        if expression not in self._traits:
            traits = _own_traits(expression)
            for child in children(expression):
                traits |= self._visit(child)
            if isinstance(expression, e.BagOperation):
                traits = traits & ~Trait.READS_ITEM | self._traits[expression.bag]
            self._traits[expression] = traits
        return self._traits[expression]


def _own_traits(expression: e.Expr) -> Trait:
    match expression:
        case e.Item():
            return Trait.READS_ITEM
        case e.Call(function) if builtins.is_volatile(function):
            return Trait.VOLATILE
        case e.UserCall(function) if function.volatile:
            return Trait.VOLATILE | Trait.FALLIBLE
        case e.Call() | e.UserCall() | e.Fail() | e.Arithmetic("%"):
            return Trait.FALLIBLE
        case e.Arithmetic("/", _, right) if not is_not_zero(right):
            return Trait.FALLIBLE
        case e.Cast(value, type_) if type_ is not Scalar.BYTEARRAY:
            if value.type is Scalar.CHARARRAY or (holds(type_, BIG_NUMBERS) and value.type not in BITS):
                return Trait.FALLIBLE
    return Trait(0)


def is_cheap(expression: e.Expr) -> bool:
    """Whether its SQL is about as short and as quick as a name."""
    match expression:
        case e.Column() | e.Item() | e.Literal():
            return True
        case e.GetField(owner):
            return is_cheap(owner)
        case e.Cast(value, type_):
            return is_widening(value.type, type_) and is_cheap(value)
    return False
