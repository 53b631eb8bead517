"""What the user is told when types do not fit."""

import pytest

WIDE = "w = LOAD 'w' AS (at:datetime, price:bigdecimal, s:chararray, t:(x:int), raw);"


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("(datetime)s", "cannot cast a chararray to `datetime`; use ToDate"),
        ("(chararray)at", "cannot cast a datetime to `chararray`; use ToString"),
        ("(long)at", "use ToMilliSeconds"),
        ("(tuple(int, int))t", "cannot cast a tuple `(x: int)` to `(int,int)`"),
        ("(at > '2020-01-01' ? 1 : 0)", "cannot compare a datetime and a chararray; make a datetime with ToDate"),
        ("at + 1", "`+` takes numbers, and this is a datetime"),
        ("price % 2", "not a bigdecimal and an int"),
        ("7 % raw", "not an int and a bytearray"),
        ("(s == '' ? t : (1, 2))", "the branches must have one type"),
    ],
)
def test_the_error_says_what_does_not_fit(error_of, expression, words):
    assert words in str(error_of(f"{WIDE} x = FOREACH w GENERATE {expression};"))
