import pytest

from pigout_streaming.builtins import map_entries
from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, tuple_of
from tests.builtins.calls import BYTES, DOUBLE, INT, TEXT, bag_of, bind, column, constant

PAIRS = bag_of(key=TEXT, count=INT)
MAP = MapType(INT)


def test_totuple_keeps_the_names_of_its_fields(evaluate):
    call = bind("TOTUPLE", column(0, TEXT, "key"), column(1, INT, "count"))
    assert call.type == PAIRS.item
    assert evaluate(call, (TEXT, ["a", None]), (INT, [1, None])) == [("a", 1), (None, None)]


def test_tobag_wraps_what_is_not_a_tuple(evaluate):
    number, pair = column(0, INT, "n"), column(1, PAIRS.item)
    calls = [bind("TOBAG", number, constant(2)), bind("TOBAG", pair, pair), bind("TOBAG", number, pair)]
    assert [call.type for call in calls] == [BagType(tuple_of(INT)), PAIRS, BagType(OPEN_TUPLE)]
    assert evaluate.columns(calls, (INT, [1]), (PAIRS.item, [("a", 3)])) == [
        [[(1,), (2,)]],
        [[("a", 3), ("a", 3)]],
        [[(b"1",), (b"a", b"3")]],
    ]


def test_tobag_wraps_a_null_tuple(evaluate):
    calls = [bind("TOBAG", column(0, tuple_of(INT))), bind("TOBAG", column(1, PAIRS.item), constant(1))]
    answers = evaluate.columns(calls, (tuple_of(INT), [None]), (PAIRS.item, [None]))
    assert answers == [[[(None,)]], [[(None,), (b"1",)]]]


def test_tomap_keeps_the_last_value_of_a_key(evaluate):
    same = bind("TOMAP", constant("a"), column(0, INT), constant("a"), constant(2))
    mixed = bind("TOMAP", constant("a"), column(0, INT), constant("b"), constant("x"))
    assert (same.type, mixed.type) == (MAP, MapType(BYTES))
    assert evaluate.columns([same, mixed], (INT, [1])) == [[{"a": 2}], [{"a": b"1", "b": b"x"}]]
    bags = [[("a", 1), ("b", None), ("a", 3)], [], None]
    assert evaluate(bind("TOMAP", column(0, PAIRS)), (PAIRS, bags)) == [{"a": 3, "b": None}, {}, None]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("KEYSET", [[("a",), ("b",)], [], None]),
        ("VALUELIST", [[(1,), (1,)], [], None]),
        ("VALUESET", [[(1,)], [], None]),
        ("SIZE", [2, 0, None]),
        ("IsEmpty", [False, True, None]),
    ],
)
def test_map_function(evaluate, name, expected):
    assert evaluate(bind(name, column(0, MAP)), (MAP, [{"a": 1, "b": 1}, {}, None])) == expected


def test_a_map_flattens_to_keys_and_values(evaluate):
    entries = map_entries(column(0, MAP, "m"))
    assert (entries.type, entries.name) == (bag_of(key=TEXT, value=INT), "m")
    assert evaluate(entries, (MAP, [{"a": 1}, {}, None])) == [[("a", 1)], [], None]


@pytest.mark.parametrize(
    ("type_", "value", "size"),
    [(PAIRS.item, (None, None), 2), (OPEN_TUPLE, (b"a", None, b""), 3), (BYTES, "é".encode(), 2), (DOUBLE, 2.5, 1)],
)
def test_size(evaluate, type_, value, size):
    assert evaluate(bind("SIZE", column(0, type_)), (type_, [value, None])) == [size, None]


def test_a_bag_becomes_a_string_or_a_tuple(evaluate):
    bags = [[("a", 1), (None, None)], [("", 2)], [], None]
    calls = [bind("BagToString", column(0, PAIRS)), bind("BagToTuple", column(0, PAIRS))]
    assert evaluate.columns(calls, (PAIRS, bags)) == [
        ["a_1_null_null", "2", "", None],
        [(b"a", b"1", None, None), (b"", b"2"), (), None],
    ]


@pytest.mark.parametrize("count", [constant(2), column(1, INT)])
def test_top_keeps_the_largest(evaluate, count):
    call = bind("TOP", count, constant(1), column(0, PAIRS, "pairs"))
    assert (call.type, call.name) == (PAIRS, "pairs")
    bags = [[("a", 1), ("b", None), ("c", 9), ("d", 4)], [], None]
    assert evaluate(call, (PAIRS, bags), (INT, [2, 2, 2])) == [[("d", 4), ("c", 9)], [], None]


def test_diff_and_subtract_work_on_sets(evaluate):
    type_ = bag_of(n=INT)
    calls = [bind(name, column(0, type_), column(1, type_)) for name in ("DIFF", "SUBTRACT")]
    firsts, seconds = [[(1,), (1,), (2,), (None,)], [(5,)]], [[(2,), (3,), (None,)], None]
    assert evaluate.columns(calls, (type_, firsts), (type_, seconds)) == [
        [[(b"1",), (b"3",)], None],
        [[(b"1",)], [(b"5",)]],
    ]


def test_diff_of_two_values_is_both_or_neither(evaluate):
    assert evaluate(bind("DIFF", column(0, INT), constant(1)), (INT, [1, 2])) == [[], [(b"2",), (b"1",)]]
