import re
import subprocess
import sys

import pytest

from pigout_streaming.builtins import NOT_BUILT, is_volatile, names
from pigout_streaming.builtins.contract import BadCall
from pigout_streaming.model.types import BagType
from tests.builtins.calls import (
    BYTES,
    DATETIME,
    DOUBLE,
    FLOAT,
    INT,
    LONG,
    PIGGYBANK,
    TEXT,
    Evaluator,
    bag_of,
    bind,
    column,
    constant,
)


@pytest.mark.parametrize(
    ("name", "given", "result"),
    [
        ("ABS", [BYTES], DOUBLE),
        ("ABS", [INT], INT),
        ("ROUND", [BYTES], LONG),
        ("ROUND", [LONG], INT),
        ("ROUND_TO", [INT, INT], FLOAT),
        ("org.apache.pig.builtin.SQRT", [INT], DOUBLE),
        ("CONCAT", [BYTES, BYTES], BYTES),
        ("CONCAT", [BYTES, TEXT, BYTES], TEXT),
    ],
)
def test_overload(name, given, result):
    assert bind(name, *(column(0, type_) for type_ in given)).type == result


def test_tokenize_names_its_bag_after_its_argument():
    tokens = bind("TOKENIZE", column(0, TEXT, "side"))
    assert tokens.name == "bag_of_tokenTuples_from_side"
    assert tokens.type == BagType(bag_of(token=TEXT).item, "tuple_of_tokens")


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("UPPER", [constant(1)], "UPPER takes (chararray), not (int)"),
        ("CONCAT", [constant("a"), constant(1)], "not (chararray, int)"),
        ("CONCAT", [constant("a")], "not (chararray)"),
        ("SUBSTRING", [constant("a"), constant(0), column(0, LONG)], "takes (chararray, int, int)"),
        ("COUNT", [constant(1)], "GROUP the rows first"),
        ("SUM", [column(0, bag_of(a=TEXT))], "not of chararray"),
        ("SUM", [column(0, bag_of(a=INT, b=INT))], "a bag of one field, not of 2"),
        ("TOMAP", [constant(1), constant(2)], "chararray keys"),
        ("TOMAP", [constant("a")], "chararray keys"),
        ("TOP", [constant(1), constant(1), column(0, bag_of(a=INT))], "no field 1"),
        ("TOP", [constant(1), column(1, TEXT), column(0, bag_of(a=INT))], "takes (int, int, bag)"),
        ("ROUND_TO", [constant(1.5), constant(1), constant(8)], "from 0 to 7"),
        ("REGEX_SEARCH", [constant("a"), constant("a")], "in parentheses"),
        ("REGEX_EXTRACT", [constant("a"), constant("a"), constant(-1)], "the number of a group"),
        ("SPRINTF", [constant("%d"), constant(1.5)], "`%d` takes int or long or biginteger, not double"),
        ("SPRINTF", [constant("%s %s"), constant(1)], "no argument for `%s`"),
        ("SPRINTF", [constant("100%")], "unknown conversion"),
        ("SPRINTF", [constant("%-d"), constant(1)], "do not go together"),
        ("SPRINTF", [constant("%tY"), constant(1)], "`%tY` takes long, not int"),
        ("SPRINTF", [constant("%.3a"), constant(1.5)], "not supported"),
        ("ToDate", [column(0, BYTES)], "cast it to chararray, or to long"),
        ("ToDate", [column(0, TEXT), constant("yyyy-MM-ddTHH")], "unknown letter T; put plain text in quotes"),
        ("ToDate", [column(0, TEXT), constant("")], "the pattern is empty"),
        ("ToDate", [column(0, TEXT), constant("yyyy zzzz")], "cannot be read"),
        ("ToDate", [column(0, TEXT), constant("yyyy"), constant("../UTC")], "`../UTC` is not a time zone"),
        ("ToString", [column(0, DATETIME), constant("yyyy Q")], "unknown letter Q"),
        ("AddDuration", [column(0, DATETIME), constant("1 day")], "`1 day` is not a period"),
        ("GetYear", [column(0, TEXT)], "takes (datetime), not (chararray)"),
        ("LongSum", [column(0, bag_of(a=TEXT))], "one bag of long"),
        ("PluckTuple", [column(0, TEXT, "a")], "needs settings, as in DEFINE f PluckTuple('prefix')"),
        ("Bloom", [column(0, TEXT)], "takes a filter from BuildBloom"),
        ("COR", [column(0, bag_of(a=TEXT)), column(0, bag_of(a=TEXT))], "bags of numbers"),
        (PIGGYBANK + "Over", [column(0, bag_of(a=INT)), constant("median")], "has no function 'median'"),
        (PIGGYBANK + "Over", [column(0, bag_of(a=INT)), constant("rank")], "the numbers of the fields"),
    ],
)
def test_a_bad_call_says_what_would_fit(name, arguments, message):
    with pytest.raises(BadCall, match=re.escape(message)):
        bind(name, *arguments)


@pytest.mark.parametrize("pattern", ["(a", "a)", "[a", "[b-a]", "a**", "a{2,1}", "a{", r"\y", "a\\", "(?P<n>a)"])
def test_a_malformed_pattern_is_refused(pattern):
    with pytest.raises(BadCall, match=re.escape(f"`{pattern}` has")):
        bind("REPLACE", column(0, TEXT), constant(pattern), constant(""))


@pytest.mark.parametrize("pattern", [r"\Ga", r"[\X]", r"(?c)a", r"\p{Nonsense}", r"\1(a)"])
def test_a_pattern_without_a_translation_is_refused(pattern):
    with pytest.raises(BadCall, match="not supported"):
        bind("STRSPLIT", column(0, TEXT), constant(pattern))


def test_a_null_answer_is_counted_as_a_warning():
    evaluate = Evaluator()
    calls = [
        bind("SUBSTRING", column(0, TEXT), constant(2), constant(3)),
        bind("REPLACE", constant("abc"), column(0, TEXT), constant("")),
    ]
    assert evaluate.columns(calls, (TEXT, ["abc", "(", "b"])) == [["c", None, None], ["", None, "ac"]]
    assert evaluate.compiler.warnings == {
        "SUBSTRING gave null: the start is negative, or after the end": 2,
        "REPLACE gave null: the regular expression is malformed": 1,
    }


def test_random_differs_from_row_to_row(evaluate):
    call = bind("RANDOM")
    numbers = evaluate(call, (INT, [0] * 100))
    assert is_volatile(call.expr.function)
    assert len(set(numbers)) > 1
    assert all(0 <= number < 1 for number in numbers)


def test_a_name_is_built_or_refused_or_unknown():
    assert NOT_BUILT.isdisjoint(names())
    with pytest.raises(KeyError):
        bind("upper", constant("a"))


def test_binding_loads_no_heavy_library():
    script = "import sys, pigout_streaming.builtins as b; b.knows('nothing'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"duckdb", "numpy", "pyarrow", "regex"}.isdisjoint(loaded)
