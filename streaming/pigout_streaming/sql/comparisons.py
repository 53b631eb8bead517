"""Pig's comparisons, which are Java's `compareTo`."""

from pigout_streaming.model.expressions import Compare, Expr, Literal
from pigout_streaming.model.types import BIG_NUMBERS, Scalar
from pigout_streaming.sql.arithmetic import REALS
from pigout_streaming.sql.division import is_not_zero
from pigout_streaming.sql.keys import utf16_key, value_terms
from pigout_streaming.sql.tuples import make_tuple


def is_native(comparison: Compare) -> bool:
    """Whether DuckDB's own operator gives Pig's answer."""
    type_, operands = comparison.left.type, (comparison.left, comparison.right)
    if type_ in REALS:
        return any(map(is_not_zero, operands))
    if type_ is Scalar.CHARARRAY:
        return comparison.operator in ("==", "!=") or any(map(_sorts_alike_in_utf16, operands))
    if type_ is Scalar.BIGINTEGER:
        return comparison.operator in ("==", "!=")
    return isinstance(type_, Scalar) and type_ not in (Scalar.BIGDECIMAL, Scalar.DATETIME)


def compare(comparison: Compare, left: str, right: str) -> str:
    """Unless the comparison is native, the operands must be cheap to repeat."""
    operator = "=" if comparison.operator == "==" else comparison.operator
    type_ = comparison.left.type
    if is_native(comparison):
        return f"({left} {operator} {right})"
    if type_ in REALS:
        signs = f"signbit({right}) {operator} signbit({left})"
        return f"CASE WHEN {left} = 0 AND {right} = 0 THEN {signs} ELSE {left} {operator} {right} END"
    if type_ is Scalar.CHARARRAY:
        return f"({utf16_key(left)} {operator} {utf16_key(right)})"
    if type_ is Scalar.DATETIME:
        return f"(({left}).millis {operator} ({right}).millis)"
    one, other = (make_tuple(value_terms(side, type_)) for side in (left, right))
    if type_ in BIG_NUMBERS:
        # Rounding keeps order, so the digits decide only between numbers that round to one double.
        first, second = (f"{side}::DOUBLE" for side in (left, right))
        return f"CASE WHEN {first} = {second} THEN {one} {operator} {other} ELSE {first} {operator} {second} END"
    return f"CASE WHEN {left} IS NOT NULL AND {right} IS NOT NULL THEN {one} {operator} {other} END"


def _sorts_alike_in_utf16(operand: Expr) -> bool:
    return isinstance(operand, Literal) and all(character < "\ue000" for character in operand.text or "")
