"""What a divisor of zero does. Every operand must be cheap to repeat."""

from dataclasses import dataclass

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.model.expressions import Cast, Expr, Literal
from pigout_streaming.model.types import BIG_NUMBERS, NUMBERS, Scalar, Type
from pigout_streaming.sql import big_digits
from pigout_streaming.sql.arithmetic import BITS, REALS
from pigout_streaming.sql.literals import failure, text_literal


@dataclass(frozen=True)
class _DivisionByZero:
    python: PythonCalls

    def __call__(self, _: bool) -> None:
        self.python.warn("a division by zero gave null")


def is_not_zero(operand: Expr) -> bool:
    """Whether it is a constant, and neither null nor zero."""
    if isinstance(operand, Cast) and operand.value.type in BITS and operand.type in NUMBERS[1:]:
        operand = operand.value
    return isinstance(operand, Literal) and operand.text is not None and not abs(float(operand.text)) < 1e-30


def quotient(python: PythonCalls, left: str, right: str, result: str, type_: Type) -> str:
    """`result`, or null and a warning. Pig does divide by -0.0."""
    is_zero = big_digits.is_zero(right) if type_ in BIG_NUMBERS else f"{right} = 0"
    if type_ in REALS:
        is_zero += f" AND NOT signbit({right})"
    warning = python.call(_DivisionByZero(python), [("true", Scalar.BOOLEAN)], type_)
    return f"CASE WHEN {is_zero} THEN CASE WHEN {left} IS NOT NULL THEN {warning} END ELSE {result} END"


def remainder(left: str, right: str, result: str, type_: Type) -> str:
    """`result`, or a failure, which Pig does not turn into null here."""
    is_bad, message = f"{right} = 0", "the right side of % is zero"
    if type_ is Scalar.BIGINTEGER:
        is_bad = f"({right} = '0' OR {big_digits.is_negative(right)})"
        message += " or less, and a biginteger's must be positive"
    return f"CASE WHEN {is_bad} AND {left} IS NOT NULL THEN {failure(text_literal(message), type_)} ELSE {result} END"
