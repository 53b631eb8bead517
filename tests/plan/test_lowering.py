import contextlib
import random
import re
from pathlib import Path

import pytest

from pigout.latin.parser import MAX_DEPTH
from pigout.plan.nodes import Load, walk
from pigout.source import SourceError
from pigout_streaming.model.expressions import Cast, Column, GetField, Splice
from pigout_streaming.model.operators import Group, Join
from pigout_streaming.model.types import OPEN_TUPLE, Scalar


@pytest.fixture
def stored(bound):
    """The node that a script's `c` stands for."""
    return lambda text: bound(f"{text} STORE c INTO 'out';").outputs[0].inputs[0]


def test_a_comma_list_is_one_load_a_site(stored):
    node = stored("c = LOAD 'hdfs://us/{p,q},hdfs://eu/r,hdfs://us/s' AS (x);")
    assert [(each.op.site, each.op.paths) for each in node.inputs] == [("us", ("/{p,q}", "/s")), ("eu", ("/r",))]


def test_a_schema_casts_only_its_typed_fields(stored):
    node = stored("c = LOAD 'x' AS (p, q:int);")
    assert node.op.values == (Column(0, Scalar.BYTEARRAY), Cast(Column(1, Scalar.BYTEARRAY), Scalar.INT))
    assert (node.inputs[0].op.fields, node.inputs[0].op.names) == ((0, 1), ("p", "q"))
    assert isinstance(stored("c = LOAD 'x' AS (p, q);").op, Load)


@pytest.mark.parametrize(
    ("written", "separator"),
    [(r"\t", "\t"), (r"\\t", "\t"), (r"\u0001", "\x01"), (r"\\u0001", "\x01"), (r"\\u0044", ","), (r"\\x2c", ",")],
)
def test_separators_are_read_as_pig_reads_them(stored, written, separator):
    assert stored(f"c = LOAD 'x' USING PigStorage('{written}');").op.format.separator == separator


def test_rows_with_no_schema_stay_one_open_tuple(stored):
    assert stored("c = FOREACH n GENERATE $3;").op.values == (GetField(Column(0, OPEN_TUPLE), 3),)
    for script in ("c = FOREACH n GENERATE 1, *;", "c = JOIN a BY i, n BY $0;"):
        (value,) = stored(script).op.values
        assert isinstance(value, Splice)
    assert stored("c = UNION a, n;").types == (OPEN_TUPLE,)


def test_a_join_of_three_is_a_chain_on_one_key_type(stored):
    node = stored("l = LOAD 'l' AS (k:long); c = JOIN a BY i, n BY $0, l BY k USING 'replicated' PARALLEL 4;")
    joins = [each for each in walk([node]) if isinstance(each.op, Join)]
    assert [(each.op.hint, each.parallel) for each in joins] == [("replicated", 4)] * 2
    assert {key.type for each in joins for key in (*each.op.left_keys, *each.op.right_keys)} == {Scalar.LONG}


def test_cogroup_inner_filters_the_groups(stored):
    node = stored("c = COGROUP a BY i OUTER, n BY $0 INNER;")
    assert node.op.condition.left.bag.index == 2
    assert isinstance(node.inputs[0].op, Group)


def test_a_limit_may_be_computed(stored):
    assert stored("c = LIMIT a 2 * 10L + 7 / 2;").op.count == 23


def test_the_largest_expressions_bind(stored):
    depth = MAX_DEPTH - 5
    stored(f"c = FOREACH a GENERATE {'ABS(' * depth}i{')' * depth};")
    stored(f"c = FOREACH a GENERATE CASE i {' '.join(f'WHEN {n} THEN {n}' for n in range(1500))} END;")
    stored(f"c = FILTER a BY i IN ({', '.join(map(str, range(3000)))});")


def test_a_damaged_script_binds_or_is_a_source_error(bound):
    lines = Path(__file__).with_name("describe.txt").read_text().splitlines()
    scripts = [re.findall(r"'[^']*'|[\w$]+|[=!<>]=|\.\.|\S", line) for line in lines if line.endswith(";")]
    words = sorted({word for script in scripts for word in script} | set("'\"`\\$%{}@\n"))
    chance = random.Random(1)
    for _ in range(600):
        script = list(chance.choice(scripts))
        at = chance.randrange(len(script))
        script[at : at + chance.randrange(2)] = chance.choices(chance.choice([words, script]), k=chance.randrange(2))
        with contextlib.suppress(SourceError):
            bound(" ".join(script))
