"""Operators, constructors and bag operations, against plain Python."""

import itertools
import math
import operator
import random
from datetime import datetime
from decimal import Decimal

import duckdb
import pytest

from pigout_streaming import builtins
from pigout_streaming.model import expressions as e
from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, Scalar, tuple_of
from pigout_streaming.sql.keys import key_terms
from pigout_streaming.sql.python_calls import PythonFunctions

BOOLEAN, INT, LONG, FLOAT, DOUBLE, BIGINTEGER, BIGDECIMAL, DATETIME, TEXT, BYTES = Scalar
X, ZERO = e.Column(0, INT), e.Literal("0", INT)
ASCENDING = {
    DOUBLE: [-math.inf, -1.5, -0.0, 0.0, 2.0, math.inf, math.nan],
    TEXT: ["", "a", "é", "🙂", "\U0010ffff", "\U0010ffff\ue000", "\ue000", "～"],
    BIGINTEGER: [-(10**400), -(10**30) - 1, -(10**30), -21, -20, -3, 0, 9, 10, 10**30, 10**30 + 1, 10**400],
    BIGDECIMAL: [
        *map(Decimal, ["-1E+400", "-12.5", "-12", "-1.2", "-0.05", "-1E-400", "0.00", "1.5E-7", "0.000001", "0.5"]),
        *map(Decimal, ["1", "1.000000000000000000000001", "1.1", "10", "2E+3", "2000.5", "1E+400", "1.1E+400"]),
    ],
    DATETIME: [*map(datetime.fromisoformat, ["1969-12-31T00:00Z", "2020-01-01T09:00+09:00", "2020-01-01T01:00Z"])],
    BYTES: [b"", b"a", b"\xff"],
    tuple_of(INT, DOUBLE): [(None, None), (None, 1.0), (1, None), (1, -0.0), (1, 0.0)],
    OPEN_TUPLE: [(None,), (b"z",), (b"a", None), (b"a", b"a")],
    MapType(INT): [{}, {"z": None}, {"z": 1}, {"b": 1, "a": 2}],
    BagType(tuple_of(INT)): [[], [(9,)], [(2,), (None,)], [(2,), (1,)]],
}
COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}


def pairs_of(type_, values):
    return [(type_, side) for side in zip(*itertools.product(values, repeat=2), strict=True)]


@pytest.mark.parametrize(("type_", "half"), [(INT, 2**31), (LONG, 2**63)])
def test_integers_wrap(kernel, type_, half):
    values, (x, y) = [-half, -7, -1, 0, 2, 65536, half - 1], e.columns([type_] * 2)

    def divide(a, b):
        return abs(a) // abs(b) * (1 if a * b > 0 else -1) if b else None

    plain = [operator.add, operator.sub, operator.mul, divide, lambda a, _: -a]
    exact = [itertools.starmap(function, itertools.product(values, repeat=2)) for function in plain]
    assert kernel.select([*(e.Arithmetic(sign, x, y) for sign in "+-*/"), e.Negate(x)], *pairs_of(type_, values)) == [
        [each and (each + half) % (2 * half) - half for each in column] for column in exact
    ]


def test_reals_divide_and_narrow_as_in_pig(kernel):
    x = e.Column(0, DOUBLE)
    single = e.Cast(x, FLOAT)
    values = [e.Cast(x, INT), e.Cast(e.Cast(x, LONG), INT), single, e.Arithmetic("/", single, single)]
    assert repr(kernel.select(values, (DOUBLE, [-2.5, 1e300, math.nan, -0.0, None]))) == (
        "[[-2, 2147483647, 0, 0, None], [-2, -1, 0, 0, None], [-2.5, inf, nan, -0.0, None], [1.0, nan, nan, nan, None]]"
    )


def test_a_remainder_by_zero_fails_unless_it_is_guarded(kernel):
    rest, guard = e.Arithmetic("%", e.Literal("-7", INT), X), e.Compare("!=", X, ZERO)
    guarded = [e.Conditional(guard, rest, ZERO), e.And((guard, e.Compare("<", rest, ZERO)))]
    assert kernel.select(guarded, (INT, [2, 0, None])) == [[-1, 0, None], [True, False, None]]
    with pytest.raises(duckdb.Error, match="is zero"):
        kernel.values(rest, (INT, [0]))


@pytest.mark.parametrize("type_", ASCENDING)
def test_values_compare_in_pigs_order(kernel, type_):
    comparisons = [e.Compare(sign, *e.columns([type_] * 2)) for sign in COMPARISONS]
    ranks = list(itertools.product([None, *range(len(ASCENDING[type_]))], repeat=2))
    assert kernel.select(comparisons, *pairs_of(type_, [None, *ASCENDING[type_]])) == [
        [None if None in pair else test(*pair) for pair in ranks] for test in COMPARISONS.values()
    ]


@pytest.mark.parametrize("type_", ASCENDING)
def test_distinct_tuples_come_in_pigs_order(kernel, type_):
    bag_type, items = BagType(tuple_of(type_)), [(value,) for value in [None, *ASCENDING[type_]]]
    distinct = e.BagDistinct(e.Column(0, bag_type))
    found = kernel.select([e.Count(distinct), distinct], (bag_type, [items[::-1] * 2, [], None]))
    assert repr(found) == repr([[len(items), 0, None], [items, [], None]])


@pytest.mark.parametrize("type_", [each for each in ASCENDING if each is not TEXT])
def test_keys_group_and_order_as_pigs_do(kernel, type_):
    values = [None, *ASCENDING[type_]]
    kernel.load((type_, values[::-1] * 2), (INT, list(range(len(values)))[::-1] * 2))
    terms = key_terms("c0", type_)
    order = ", ".join(f"{term} NULLS FIRST" for term in terms)
    groups = kernel.connection.sql(f"SELECT list(c1) FROM input GROUP BY {', '.join(terms)} ORDER BY {order}")
    assert groups.fetchall() == [([rank, rank],) for rank in range(len(values))]


@pytest.mark.parametrize(
    ("folding", "type_", "values", "expected"),
    [
        ("sum", LONG, [2**63 - 1, None, 2], 1 - 2**63),
        ("sum", DOUBLE, [None], None),
        ("min", DOUBLE, [0.0, -0.0], -0.0),
        ("max", FLOAT, [-0.0, 0.0, -1.0], 0.0),
        ("min", DOUBLE, [1.0, math.nan], math.nan),
        ("max", DOUBLE, [None], None),
        ("max", TEXT, ["～", "🙂", None], "～"),
        ("min", TEXT, ["～", "\U0010ffff "], "\U0010ffff "),
    ],
)
def test_bags_and_columns_fold_alike(kernel, folding, type_, values, expected):
    bag = e.Column(0, BagType(tuple_of(type_)))
    folded = kernel.values(e.Fold(e.Folding(folding), bag), (bag.type, [[(value,) for value in values], [], None]))
    assert repr(folded) == repr([expected, None, None])
    kernel.load((type_, values))
    aggregate = kernel.compiler.fold(e.Folding(folding), "c0", type_)
    assert repr(kernel.connection.sql(f"SELECT {aggregate} FROM input").fetchall()) == repr([(expected,)])


def test_sorting_is_stable_with_mixed_directions(kernel):
    chance, type_ = random.Random(1), BagType(tuple_of(INT, INT, INT))
    bag = [(chance.choice([None, 1, 2]), chance.choice([None, 1, 2]), place) for place in range(3000)]
    keys = tuple(e.GetField(e.Item(type_.item), index) for index in range(2))
    found = kernel.values(e.BagLimit(e.BagSort(e.Column(0, type_), keys, (True, False)), 2900), (type_, [bag, None]))
    assert found == [sorted(bag, key=lambda item: (-(item[0] or 0), item[1] or 0))[:2900], None]


def test_bodies_nest_and_read_columns(kernel):
    bag = e.Column(1, BagType(tuple_of(INT)))
    scaled = e.Arithmetic("*", e.GetField(e.Item(bag.type.item), 0), X)
    inner = e.BagFilter(bag, e.Compare(">", scaled, X))
    values = [e.BagMap(bag, e.MakeTuple((scaled, e.Count(inner)))), e.BagFlatMap(bag, inner)]
    values.append(e.BagFlatMap(bag, e.null(bag.type)))
    assert kernel.select(values, (INT, [10, 1]), (bag.type, [[(1,), (2,)], None])) == [
        [[(10, 1), (20, 1)], None],
        [[(2,), (2,)], None],
        [[(None,), (None,)], None],
    ]


def test_open_tuples_keep_their_widths(kernel):
    row = e.Column(0, OPEN_TUPLE)
    values = [e.Splice((e.MakeTuple((ZERO,)), row)), e.Tail(row, 1), e.GetField(row, 1), e.Cast(row, tuple_of(INT))]
    assert kernel.select(values, (OPEN_TUPLE, [(b"1",), (b"1", b"\xff"), None])) == [
        [(b"0", b"1"), (b"0", b"1", b"\xff"), (b"0", None)],
        [(), (b"\xff",), None],
        [None, b"\xff", None],
        [(1,), None, None],
    ]


def test_the_later_entry_of_a_map_wins(kernel):
    made = e.MakeMap((e.Literal("it's\0", TEXT), e.Column(0, TEXT)), (ZERO, e.Literal("1", INT)), MapType(INT))
    assert kernel.values(e.Cast(made, MapType(DOUBLE)), (TEXT, ["it's\0", "b", None])) == [
        {"it's\0": 1.0},
        {"it's\0": 0.0, "b": 1.0},
        {"it's\0": 0.0},
    ]


def test_sql_grows_in_step_with_the_expression(kernel):
    doubled = chain = X
    for number in range(40):
        doubled = e.Arithmetic("+", doubled, doubled) if number < 30 else e.Arithmetic("/", doubled, X)
        chain = e.Conditional(e.Compare("==", X, e.Literal(str(number), INT)), e.Literal(str(-number), INT), chain)
    assert len(kernel.compiler.select([doubled, chain], "input")) < 10_000
    assert kernel.select([doubled, chain], (INT, [1, None])) == [[2**30, None], [-1, None]]


def test_each_occurrence_of_random_is_drawn_once(kernel):
    draw = builtins.bind_call("RANDOM", []).expr
    coin = e.Conditional(e.Compare("<", draw, e.Literal("0.5", DOUBLE)), ZERO, ZERO)
    same, tossed = kernel.select([e.Compare("==", draw, draw), coin], (INT, [0] * 100))
    assert (set(same), set(tossed)) == ({False}, {0})


def test_a_python_failure_surfaces_with_its_message(kernel):
    call = PythonFunctions(kernel.connection).call(int, [("'seven'", TEXT)], INT)
    with pytest.raises(duckdb.Error, match=r"invalid literal.*seven"):
        kernel.connection.sql(f"SELECT {call}").fetchall()


def test_a_long_chain_of_conditions_stops_at_the_first_that_decides(kernel):
    chain = e.Literal("99", INT)
    for number in (e.Literal(str(each), INT) for each in range(40)):
        # The next condition would take a remainder by zero.
        rest = e.Arithmetic(
            "%", e.Literal("1", INT), e.Arithmetic("-", e.Arithmetic("-", X, number), e.Literal("1", INT))
        )
        reached = e.Compare("==", e.Arithmetic("*", rest, ZERO), e.Arithmetic("-", X, number))
        chain = e.Conditional(reached, e.Negate(number), chain)
    assert kernel.values(chain, (INT, [39, 7, 0, 50, None])) == [-39, -7, 0, 99, None]


def test_a_branch_may_hold_a_long_chain_of_shared_values(kernel):
    doubled = X
    for _ in range(30):
        doubled = e.Arithmetic("+", doubled, doubled)
    pair = e.MakeTuple((doubled, e.Literal("v1 'v2'", TEXT)))
    branch = e.Conditional(e.IsNull(X), e.null(pair.type), pair)
    assert kernel.values(branch, (INT, [1, None])) == [(2**30, "v1 'v2'"), None]


@pytest.mark.parametrize("type_", [INT, DOUBLE, BIGINTEGER, BIGDECIMAL])
def test_each_division_of_a_number_by_zero_is_counted(kernel, type_):
    quotient = e.Arithmetic("/", *e.columns([type_] * 2))
    found = kernel.select([quotient, e.Negate(quotient)], (type_, [6, 1, None, 0, 1]), (type_, [3, 0, 0, 0, None]))
    assert found == [[2, None, None, None, None], [-2, None, None, None, None]]
    assert kernel.compiler.warnings == {"a division by zero gave null": 2}


def test_nothing_is_counted_for_a_row_that_an_earlier_term_rules_out(kernel):
    text = e.Column(1, TEXT)
    terms = [e.Arithmetic("/", X, X), e.Cast(text, INT)]
    guarded = e.And((e.Compare("!=", X, ZERO), *(e.Compare(">", term, ZERO) for term in terms)))
    assert kernel.values(guarded, (INT, [0, 2]), (TEXT, ["n/a", "2"])) == [False, True]
    assert not kernel.compiler.warnings
