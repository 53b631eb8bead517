"""Sums, minimums and maximums, of a column's rows or of a list's items."""

from collections.abc import Callable

from pigout_streaming.model.expressions import Folding
from pigout_streaming.model.types import Scalar, Type
from pigout_streaming.sql.arithmetic import BITS, REALS, wrapped
from pigout_streaming.sql.keys import text_of_utf16_key, utf16_key
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.types import sql_type

Term = Callable[[str], str]
"""Makes SQL of a folded value's SQL."""


def fold_sql(folding: Folding, column: str, type_: Type) -> str:
    """The SQL aggregate of a column, of the column's own type."""
    return _fold(folding, type_, lambda function, term: f"{function}({term(column) if term else column})")


def fold_list(scope: Scope, folding: Folding, values: str, type_: Type) -> str:
    values = scope.bind(values, object()) if type_ in REALS and folding is not Folding.SUM else values

    def aggregate(function: str, term: Term | None) -> str:
        terms = scope.each(values, lambda _, value: term(value)) if term else values
        return f"list_aggregate({terms}, '{function}')"

    return _fold(folding, type_, aggregate)


def _fold(folding: Folding, type_: Type, aggregate: Callable[[str, Term | None], str]) -> str:
    if type_ is Scalar.CHARARRAY:
        return text_of_utf16_key(aggregate(folding, utf16_key))
    result, name = aggregate(folding, None), sql_type(type_)
    if folding is Folding.SUM:
        return wrapped(result, type_) if type_ in BITS else f"{result}::{name}"
    if type_ not in REALS:
        return result
    # Java's Math.min and Math.max put -0.0 below 0.0, and both give NaN if any value is NaN.
    negative = aggregate("bool_or" if folding is Folding.MIN else "bool_and", "signbit({})".format)
    largest = aggregate("max", None)
    return (
        f"CASE WHEN isnan({largest}) THEN {largest} WHEN {result} IS DISTINCT FROM 0 THEN {result} "
        f"WHEN {negative} THEN '-0.0'::{name} ELSE 0::{name} END"
    )
