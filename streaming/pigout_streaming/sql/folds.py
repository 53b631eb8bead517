"""Sums, minimums and maximums, of a column's rows or of a list's items."""

from collections.abc import Callable

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.model.expressions import Folding
from pigout_streaming.model.types import BIG_NUMBERS, Scalar, Type
from pigout_streaming.sql import big_digits, java_big
from pigout_streaming.sql.arithmetic import BITS, REALS, wrapped
from pigout_streaming.sql.keys import text_of_utf16_key, utf16_key, value_terms
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.tuples import make_tuple, unless_null
from pigout_streaming.sql.types import sql_type

Term = Callable[[str], str]
"""Makes SQL of a folded value's SQL."""
Aggregate = Callable[[str, Term | None], str]
"""Makes SQL that applies an aggregate function, given by name, to the values or to a term of each."""

_PLACES = 12
_SUMMABLE = rf"-?[0-9]{{1,15}}(\.[0-9]{{1,{_PLACES}}})?"
"""A DECIMAL of 38 digits holds the sum of a hundred billion such numbers."""


def fold_sql(python: PythonCalls, folding: Folding, column: str, type_: Type) -> str:
    """The SQL aggregate of a column, of the column's own type."""
    return _fold(python, folding, type_, lambda function, term: f"{function}({term(column) if term else column})")


def fold_list(scope: Scope, folding: Folding, values: str, type_: Type) -> str:
    if type_ is Scalar.BIGDECIMAL or (type_ in REALS and folding is not Folding.SUM):
        values = scope.bind(values, object())

    def aggregate(function: str, term: Term | None) -> str:
        terms = scope.each(values, lambda _, value: term(value)) if term else values
        return f"list_aggregate({terms}, '{function}')"

    return _fold(scope.python, folding, type_, aggregate)


def _fold(python: PythonCalls, folding: Folding, type_: Type, aggregate: Aggregate) -> str:
    if type_ is Scalar.CHARARRAY:
        return text_of_utf16_key(aggregate(folding, utf16_key))
    if type_ in (*BIG_NUMBERS, Scalar.DATETIME) and folding is not Folding.SUM:
        return f"({aggregate(folding, lambda value: _ranked(value, type_))}).f1"
    if type_ is Scalar.BIGINTEGER:
        return f"{aggregate('sum', '{}::BIGNUM'.format)}::VARCHAR"
    if type_ is Scalar.BIGDECIMAL:
        return _decimal_sum(python, aggregate)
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


def _ranked(value: str, type_: Type) -> str:
    """Of equal values, such as 1.0 and 1.00, the same one wins in whatever order they come."""
    return unless_null(value, make_tuple([make_tuple(value_terms(value, type_)), value]))


def _decimal_sum(python: PythonCalls, aggregate: Aggregate) -> str:
    """DuckDB adds up the numbers of everyday sizes, and Python adds any others to that."""

    def of_everyday(function: str, term: Term) -> str:
        return aggregate(
            function, lambda value: f"CASE WHEN regexp_full_match({value}, '{_SUMMABLE}') THEN {term(value)} END"
        )

    padded = of_everyday("sum", f"{{}}::DECIMAL(38, {_PLACES})".format)
    places = of_everyday("max", big_digits.scale)
    everyday = f"rtrim(({padded}::VARCHAR)[:{places} - {_PLACES + 1}], '.')"
    others = aggregate(
        "string_agg", lambda value: f"CASE WHEN NOT regexp_full_match({value}, '{_SUMMABLE}') THEN {value} END"
    )
    exact = python.call(
        java_big.total, [(f"concat_ws(',', {everyday}, {others})", Scalar.CHARARRAY)], Scalar.BIGDECIMAL
    )
    is_odd = f"{others} IS NOT NULL OR NOT regexp_full_match({everyday}, '{big_digits.PLAIN[Scalar.BIGDECIMAL]}')"
    return f"CASE WHEN {is_odd} THEN {exact} ELSE {everyday} END"
