"""Big numbers of all sizes, against exact fractions."""

import math
import operator
import random
from decimal import Decimal
from fractions import Fraction

import duckdb
import pytest

from pigout_streaming.model import expressions as e
from pigout_streaming.model.types import BagType, Scalar, tuple_of

BIGINTEGER, BIGDECIMAL = Scalar.BIGINTEGER, Scalar.BIGDECIMAL


def integers(seed, count=1500):
    chance = random.Random(seed)
    limits = [10 ** chance.choice([0, 1, 2, 3, 6, 9, 15, 17, 18, 19, 33, 60]) for _ in range(count)]
    return [chance.choice([-1, 1]) * chance.choice([chance.randrange(limit + 1), limit - 1]) for limit in limits]


def decimals(seed, count=1500):
    chance = random.Random(-seed)
    return [
        Decimal(f"{each}E{-chance.choice([0, 0, 1, 2, 2, 6, 7, 12, 13, 20, -2])}") for each in integers(seed, count)
    ]


def scale(number):
    return -number.as_tuple().exponent


def rounded(exact, places):
    """The text of the nearest number with that scale; a half goes away from zero."""
    unscaled = math.floor(abs(exact) * Fraction(10) ** places + Fraction(1, 2))
    return str(Decimal(f"{unscaled if exact > 0 else -unscaled}E{-places}"))


def texts(kernel, expression, *columns):
    return kernel.values(e.Cast(expression, Scalar.CHARARRAY), *columns)


@pytest.mark.parametrize(
    ("sign", "operation"),
    [
        ("+", operator.add),
        ("-", operator.sub),
        ("*", operator.mul),
        ("/", lambda a, b: math.trunc(Fraction(a, b))),
        ("%", operator.mod),
    ],
)
def test_integers_are_exact(kernel, sign, operation):
    left, right = integers(1), [(abs(each) if sign == "%" else each) or 7 for each in integers(2)]
    columns = (BIGINTEGER, [*left, None, 1]), (BIGINTEGER, [*right, 1, None])
    found = texts(kernel, e.Arithmetic(sign, *e.columns([BIGINTEGER] * 2)), *columns)
    assert found == [*map(str, map(operation, left, right)), None, None]


@pytest.mark.parametrize(
    ("sign", "operation", "places"),
    [
        ("+", operator.add, lambda a, b: max(scale(a), scale(b))),
        ("-", operator.sub, lambda a, b: max(scale(a), scale(b))),
        ("*", operator.mul, lambda a, b: scale(a) + scale(b)),
        ("/", operator.truediv, lambda a, b: max(6, scale(a) + len(b.as_tuple().digits) + 1)),
    ],
)
def test_decimals_are_exact_and_have_javas_scale(kernel, sign, operation, places):
    left, right = decimals(1), decimals(2)
    found = texts(kernel, e.Arithmetic(sign, *e.columns([BIGDECIMAL] * 2)), (BIGDECIMAL, left), (BIGDECIMAL, right))
    assert found == [
        rounded(operation(Fraction(a), Fraction(b)), places(a, b)) if b or sign != "/" else None
        for a, b in zip(left, right, strict=True)
    ]


def test_a_number_may_have_more_digits_than_python_likes_to_print(kernel):
    number = e.Column(0, BIGINTEGER)
    assert texts(kernel, e.Arithmetic("*", number, number), (BIGINTEGER, [10**5000])) == ["1" + "0" * 10_000]


def test_decimals_narrow_by_dropping_digits_and_bits(kernel):
    numbers, number = decimals(3), e.Column(0, BIGDECIMAL)
    targets = [BIGINTEGER, Scalar.LONG, Scalar.INT, Scalar.DOUBLE, Scalar.BOOLEAN]
    assert kernel.select([e.Cast(number, each) for each in targets], (BIGDECIMAL, numbers)) == [
        [int(each) for each in numbers],
        *([(int(each) + half) % (2 * half) - half for each in numbers] for half in (2**63, 2**31)),
        [float(each) for each in numbers],
        [each != 0 for each in numbers],
    ]


@pytest.mark.parametrize(("type_", "numbers"), [(BIGINTEGER, integers(4)), (BIGDECIMAL, decimals(4))])
def test_folds_are_exact(kernel, type_, numbers):
    groups = [numbers[at : at + 1 + at % 4] for at in range(len(numbers))]
    sums = [rounded(sum(map(Fraction, each)), max(0, *(scale(Decimal(one)) for one in each))) for each in groups]
    bag = e.Column(0, BagType(tuple_of(type_)))
    bags = bag.type, [*([(one,) for one in [*each, None]] for each in groups), [(None,)], [], None]
    assert texts(kernel, e.Fold(e.Folding.SUM, bag), bags) == [*sums, None, None, None]
    extremes = kernel.select([e.Fold(e.Folding.MIN, bag), e.Fold(e.Folding.MAX, bag)], bags)
    assert extremes == [[*map(extreme, groups), None, None, None] for extreme in (min, max)]

    keys, values = zip(*((key, one) for key, each in enumerate(groups) for one in each), strict=True)
    kernel.load((type_, values), (Scalar.INT, keys))
    total = kernel.compiler.fold(e.Folding.SUM, "c0", type_)
    assert kernel.connection.sql(f"SELECT {total} FROM input GROUP BY c1 ORDER BY c1").fetchall() == list(zip(sums))


@pytest.mark.parametrize("text", ["", " 1", "1,5", "NaN", "1_0", "1e", "1e99999999999", "price"])
def test_text_that_is_no_big_number_fails_and_is_named(kernel, text):
    with pytest.raises(duckdb.Error, match=f"'{text}' is not a bigdecimal"):
        kernel.values(e.Cast(e.Column(0, Scalar.CHARARRAY), BIGDECIMAL), (Scalar.CHARARRAY, [text]))
