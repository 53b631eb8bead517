"""CROSS, scalars and RANK work beside their data, in many tasks."""

import json
from bisect import bisect_left

import pytest

BIG = 20_000


@pytest.fixture
def sites(sites):
    """Site `a` has a few numbers, and `b` and `c` have many, with padding that does not compress."""
    sites.write("a/few", "".join(f"{k}\n" for k in range(5, 25)))
    for site in "bc":
        sites.write(f"{site}/few", "4\n")
        sites.write(f"{site}/many", "".join(f"{n}\t{pow(7, n + 99, 2**61 - 1)}\n" for n in range(BIG)))
    return sites


MANY = "many = LOAD 'hdfs://b/many,hdfs://c/many' AS (n:int, pad:chararray);"


@pytest.mark.parametrize("inputs", ["few, many", "many, few"])
@pytest.mark.parametrize(("paths", "numbers"), [("few", range(5, 25)), ("few,hdfs://b/few", range(4, 25))])
def test_the_smaller_side_of_a_cross_goes_to_the_larger(sites, inputs, paths, numbers):
    report = sites.submit(f"""{MANY} few = LOAD '{paths}' AS (k:int);
    STORE (FOREACH (GROUP (CROSS {inputs}) BY k) GENERATE group, SUM($1.n), MIN($1.pad) > '') INTO 'out';""")
    assert sorted(sites.lines("a/out")) == sorted(f"{k}\t{BIG * (BIG - 1)}\ttrue" for k in numbers)
    assert report["wan_bytes"] < 10_000


def test_a_large_cross_of_small_files_is_shared_among_reducers(sites):
    sites.configure("slots = 2")
    report = sites.submit("""x = LOAD 'hdfs://b/many' AS (n:int); y = LOAD 'hdfs://b/many' AS (m:int);
    STORE (FILTER (CROSS x, y) BY n == m AND n < 3) INTO 'hdfs://b/out';""")
    assert sorted(sites.lines("b/out")) == ["0\t0", "1\t1", "2\t2"]
    assert report["stages"][0]["reduce_tasks"] > 1


def test_a_scalar_goes_to_the_rows_that_read_it(sites):
    report = sites.submit(f"""{MANY} top = FOREACH (GROUP many ALL) GENERATE MAX(many.n) AS n;
    STORE (FOREACH (FILTER many BY n == top.n) GENERATE n, SIZE(pad) > 0) INTO 'rows';
    STORE (FOREACH (GROUP many BY n % 2) GENERATE group, COUNT(many.pad) + top.n) INTO 'counts';""")
    assert sites.lines("a/rows") == [f"{BIG - 1}\ttrue"] * 2
    assert sorted(sites.lines("a/counts")) == [f"{key}\t{2 * BIG - 1}" for key in (0, 1)]
    assert report["wan_bytes"] < 10_000


def test_a_scalar_keeps_the_order_of_the_rows(sites):
    sites.submit("""one = LOAD 'hdfs://c/few' AS (k:int); x = LOAD 'hdfs://b/many' AS (n:int);
    STORE (FOREACH (ORDER x BY n DESC PARALLEL 3) GENERATE n + one.k) INTO 'out';""")
    assert sites.lines("a/out") == [str(n + 4) for n in reversed(range(BIG))]


def test_rows_are_numbered_in_order_by_many_mappers(sites):
    sites.configure('split_size = "100kB"')
    report = sites.submit(
        f"{MANY} STORE (FOREACH (RANK (FILTER many BY n % 3 > 0)) GENERATE $0, n) INTO 'hdfs://c/out';"
    )
    kept = [n for n in range(BIG) if n % 3] * 2
    assert sites.lines("c/out") == [f"{number}\t{n}" for number, n in enumerate(kept, 1)]
    assert {stage["reduce_tasks"] for stage in report["stages"]} == {0}


@pytest.mark.parametrize("dense", ["", "DENSE"])
def test_ties_keep_one_rank_among_many_reducers(sites, dense):
    sites.submit(f"""{MANY} squares = FOREACH many GENERATE n * n % 1000 AS k;
    STORE (RANK squares BY k {dense} PARALLEL 7) INTO 'out';""")
    keys = sorted([n * n % 1000 for n in range(BIG)] * 2)
    ranked = sorted(set(keys)) if dense else keys
    assert sites.lines("a/out") == [f"{bisect_left(ranked, key) + 1}\t{key}" for key in keys]


def test_explain_names_each_step(sites):
    script = f"""{MANY} few = LOAD 'few' AS (k:int); one = LIMIT few 1;
    x = CROSS many, few PARALLEL 2; y = RANK x BY n DENSE; z = STREAM (FILTER y BY n > one.k) THROUGH `cat`; DUMP z;"""
    stages = json.loads(sites.command("explain", script, "--json").out)["stages"]
    assert {step.partition(":")[0] for stage in stages for step in stage["steps"]} >= {
        "deal out to the reducers",
        "copy to every reducer",
        "cross",
        "dense rank within each task",
        "add the ranks of earlier tasks",
        "read a scalar",
        "stream through `cat`",
    }
