"""What recorded scripts cannot show of the functions that take settings, fail, or differ from call to call."""

import re
import statistics

import duckdb
import pytest

from pigout_streaming.builtins import bind_call, is_volatile
from pigout_streaming.builtins.contract import BadCall, Settings
from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, Scalar
from tests.builtins.calls import DOUBLE, INT, PIGGYBANK, TEXT, Evaluator, bag_of, bind, column, constant

KEYS = ["Lund", "Metz", "é", "alongerkeyofmorethantwelvebytes"]
# What Apache Pig stores for BuildBloom(hash, '10', '0.01') of the keys.
PIGS_FILTERS = {
    "jenkins": bytes.fromhex("ffffffff00000006000000005f2000108ad2c002800c4854000a"),
    "murmur": bytes.fromhex("ffffffff00000006010000005f2a8a1280c004c00028c500280a"),
}


def defined(name, settings, *arguments, file=b"Lund\n"):
    return bind_call(name, arguments, Settings(settings, lambda _: file))


@pytest.mark.parametrize("kind", PIGS_FILTERS)
def test_bloom_filters_are_pigs(evaluate, kind):
    type_ = bag_of(key=TEXT)
    builder = defined("BuildBloom", (kind, "10", "0.01"), column(0, type_))
    assert evaluate(builder, (type_, [[(key,) for key in (*KEYS, None)]])) == [PIGS_FILTERS[kind].removesuffix(b"\n")]
    test = defined("Bloom", ("filter",), column(0, TEXT), file=PIGS_FILTERS[kind])
    assert evaluate(test, (TEXT, [*KEYS, "Nara", None])) == [True] * len(KEYS) + [False, False]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("UPPER", ("a",), "UPPER takes no settings"),
        ("Bloom", ("towns",), "towns does not hold a filter"),
        ("BuildBloom", ("md5", "10", "0.1"), "takes 'jenkins' or 'murmur'"),
        ("BuildBloom", ("jenkins", "10", "1.5"), "the rate of false positives"),
        ("BuildBloom", ("jenkins",), "the number of keys"),
        ("PluckTuple", ("(",), "never closed"),
        (PIGGYBANK + "ExtremalTupleByNthField", ("0",), "counts fields from 1"),
        (
            PIGGYBANK + "util.apachelogparser.DateExtractor",
            ("yyyy-ww",),
            "`ww` in DateExtractor's format is not supported",
        ),
    ],
)
def test_bad_settings_are_refused(name, settings, message):
    with pytest.raises(BadCall, match=re.escape(message)):
        defined(name, settings, column(0, TEXT, "a"))


def test_assert_gives_true_or_fails_with_its_message(evaluate):
    call = bind("Assert", column(0, Scalar.BOOLEAN), constant("it's odd"))
    assert evaluate(call, (Scalar.BOOLEAN, [True])) == [True]
    for value in False, None:
        with pytest.raises(duckdb.Error, match="Assertion violated: it's odd"):
            evaluate(call, (Scalar.BOOLEAN, [True, value]))


@pytest.mark.parametrize(
    ("name", "type_", "value", "message"),
    [
        ("CubeDimensions", INT, None, "cannot put `unknown` for a null int; cast"),
        ("INVERSEMAP", MapType(INT), {"k": None}, "cannot make a key of the null at `k`"),
    ],
)
def test_a_null_that_has_no_place_fails(evaluate, name, type_, value, message):
    with pytest.raises(duckdb.Error, match=message):
        evaluate(bind(name, column(0, type_)), (type_, [value]))


def test_unique_ids_differ_between_rows_and_tasks():
    call = bind("UniqueID")
    ids = [each for _ in range(2) for each in Evaluator()(call, (INT, [0] * 3000))]
    assert is_volatile(call.expr.function)
    assert len(set(ids)) == 6000
    assert all(re.fullmatch(r"\d+-\d+", each) for each in ids)


def test_correlation_of_two_separate_bags(evaluate):
    xs, ys, type_ = [1.0, 2.5, 4.0], [3.0, 1.0, 0.5], bag_of(x=DOUBLE)
    ones, others = [[(x,) for x in xs]] * 2, [[(y,) for y in ys], [(1.0,), (None,), (2.0,)]]
    whole, with_null = evaluate(bind("COR", column(0, type_), column(1, type_)), (type_, ones), (type_, others))
    ((first, second, coefficient),) = whole
    assert (first, second, float(coefficient)) == (b"var0", b"var1", pytest.approx(statistics.correlation(xs, ys)))
    assert with_null is None


def test_top_and_stitch_of_bags_with_no_schema(evaluate):
    type_, bag = BagType(OPEN_TUPLE), [(b"a", b"2"), (b"c",), (b"b", b"3")]
    top = bind("TOP", constant(1), column(1, INT), column(0, type_))
    assert evaluate(top, (type_, [bag, bag]), (INT, [0, 1])) == [[(b"c",)], [(b"b", b"3")]]
    stitched = bind(PIGGYBANK + "Stitch", column(0, type_), column(1, bag_of(n=INT)))
    assert evaluate(stitched, (type_, [bag]), (bag_of(n=INT), [[(7,), (8,)]])) == [
        [(b"a", b"2", b"7"), (b"c", b"8"), (b"b", b"3")]
    ]
