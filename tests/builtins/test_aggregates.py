import pytest

from pigout_streaming.model.expressions import Call
from pigout_streaming.model.traversal import descendants
from pigout_streaming.model.types import OPEN_TUPLE, BagType
from tests.builtins.calls import BYTES, DOUBLE, FLOAT, INT, LONG, TEXT, bag_of, bind, column

BAGS = [[(2**31 - 1,), (None,), (2,)], [(None,)], [], None]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("COUNT", [2, 0, 0, None]),
        ("COUNT_STAR", [3, 1, 0, None]),
        ("SIZE", [3, 1, 0, None]),
        ("IsEmpty", [False, False, True, None]),
        ("SUM", [2**31 + 1, None, None, None]),
        ("AVG", [2**30 + 0.5, None, None, None]),
        ("MIN", [2, None, None, None]),
        ("MAX", [2**31 - 1, None, None, None]),
    ],
)
def test_aggregate_skips_nulls_and_can_be_combined(evaluate, name, expected):
    call = bind(name, column(0, bag_of(n=INT)))
    assert evaluate(call, (bag_of(n=INT), BAGS)) == expected
    assert not any(isinstance(part, Call) for part in descendants(call.expr))


@pytest.mark.parametrize(
    ("name", "expected"), [("COUNT", 3), ("SUM", 12.5), ("AVG", 6.25), ("MIN", 2.5), ("MAX", 10.0)]
)
def test_open_tuples_aggregate_their_first_field_as_a_double(evaluate, name, expected):
    bag = [(b"10", b"7"), (b"2.5",), (), (None, b"1"), (b"word",)]
    assert evaluate(bind(name, column(0, BagType(OPEN_TUPLE))), (BagType(OPEN_TUPLE), [bag])) == [expected]


@pytest.mark.parametrize(
    ("name", "given", "result"),
    [
        ("SUM", INT, LONG),
        ("SUM", FLOAT, DOUBLE),
        ("AVG", LONG, DOUBLE),
        ("MAX", FLOAT, FLOAT),
        ("MIN", TEXT, TEXT),
        ("MAX", BYTES, DOUBLE),
    ],
)
def test_result_type(name, given, result):
    assert bind(name, column(0, bag_of(n=given))).type == result
