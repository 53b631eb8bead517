"""A `Fail` fails just when a row gets to it."""

import duckdb
import pytest

from pigout_streaming.model import expressions as e
from pigout_streaming.model.types import BagType, MapType, Scalar, tuple_of
from pigout_streaming.task.job import failure_of

INT, TEXT, BOOLEAN = Scalar.INT, Scalar.CHARARRAY, Scalar.BOOLEAN
X, ONE = e.Column(0, INT), e.Literal("1", INT)
BAG = BagType(tuple_of(INT))
IS_ONE = e.Compare("==", X, ONE)


def fail(type_=INT):
    return e.Fail(e.Literal("it's\nwrong", TEXT), type_)


def unless_one(value):
    return e.Conditional(IS_ONE, e.null(value.type), value)


OTHERS = e.BagFilter(e.MakeBag((e.MakeTuple((X,)),), BAG), e.Not(IS_ONE))
GUARDED = {
    **{str(type_): unless_one(fail(type_)) for type_ in (INT, BOOLEAN, Scalar.DATETIME)},
    "bag": unless_one(fail(BAG)),
    "lookup": unless_one(e.Lookup(fail(MapType(INT)), "k")),
    "field": unless_one(e.GetField(fail(BAG.item), 0)),
    "is null": unless_one(e.IsNull(fail())),
    "twice": unless_one(e.Arithmetic("+", fail(), fail())),
    "cast": unless_one(e.Cast(fail(TEXT), INT)),
    "or": e.Or((IS_ONE, fail(BOOLEAN))),
    "and": e.And((e.Not(IS_ONE), e.Compare("<", X, fail()))),
    "later condition": e.Conditional(IS_ONE, X, e.Conditional(e.IsNull(fail()), X, ONE)),
    "fallback": e.Coalesce(e.Conditional(IS_ONE, X, e.null(INT)), fail()),
    "body": e.BagMap(OTHERS, e.MakeTuple((fail(),))),
    "filter": e.BagFilter(OTHERS, fail(BOOLEAN)),
}


def cause(kernel, expression, *columns):
    with pytest.raises(duckdb.Error) as raised:
        kernel.values(expression, *columns)
    return failure_of(raised.value).cause


@pytest.mark.parametrize("name", GUARDED)
def test_only_a_row_that_gets_there_fails(kernel, name):
    assert len(kernel.values(GUARDED[name], (INT, [1, 1]))) == 2
    assert cause(kernel, GUARDED[name], (INT, [1, 2])) == "it's\nwrong"


def test_no_row_means_no_failure(kernel):
    assert kernel.select([fail(), e.Conditional(e.Literal("true", BOOLEAN), fail(), ONE)], (INT, [])) == [[], []]


def test_a_row_that_an_earlier_step_drops_does_not_fail(kernel):
    kernel.load((INT, [1, 2] * 5000))
    kept = "(SELECT * FROM input WHERE regexp_full_match(c0::VARCHAR, '1+'))"
    checked = kernel.compiler.select([X, e.Conditional(IS_ONE, IS_ONE, fail(BOOLEAN))], kept)
    assert kernel.connection.sql(f"SELECT count(*) FROM ({checked}) WHERE c1").fetchall() == [(5000,)]


def test_a_failed_cast_is_told_without_pythons_stack(kernel):
    told = cause(kernel, e.Cast(e.Column(0, TEXT), Scalar.BIGINTEGER), (TEXT, ["1.5"]))
    assert told == "'1.5' is not a biginteger; load the field as a chararray, and FILTER such rows out before the cast"
