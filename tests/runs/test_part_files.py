"""PARALLEL and PARTITION BY decide the part files, wherever the output is."""

import pytest

HOOKS = """
import pyarrow as pa
from pigout_hooks import Partitioner

class Tens(Partitioner):
    def partition(self, keys, reducers):
        return pa.array([key // 10 for key in keys.column(0).to_pylist()])

class Last(Partitioner):
    def partition(self, keys, reducers):
        return pa.array([reducers - 1] * keys.num_rows)
"""
LOADS = """x = LOAD 'hdfs://b/in' AS (k:int, v:int); y = LOAD 'hdfs://b/in' AS (k:int, w:int);
one = FOREACH (GROUP x ALL) GENERATE MIN(x.v) AS n;"""


@pytest.fixture
def sites(sites):
    sites.write("b/in", "1\t0\n2\t0\n25\t0\n31\t0\n")
    sites.write("hooks.py", HOOKS)
    return sites


def first_fields(sites, folder):
    return {
        part.name: sorted({int(line.split("\t")[0]) for line in part.read_text().splitlines()})
        for part in (sites.folder / folder).glob("part-*")
    }


@pytest.mark.parametrize("site", "ab")
def test_a_partitioner_chooses_each_keys_file(sites, site):
    clause = "PARTITION BY hooks.Tens PARALLEL 4"
    relations = [
        f"GROUP x BY k {clause}",
        f"FOREACH (GROUP x BY (k, v) {clause}) GENERATE group.k, COUNT(x)",
        f"FOREACH (GROUP x BY k {clause}) GENERATE group, SUM(x.v) + one.n",
        f"FOREACH (COGROUP x BY k, y BY k {clause}) GENERATE group, COUNT(x), COUNT(y)",
        f"JOIN x BY k, y BY k {clause}",
        f"DISTINCT (JOIN x BY k, y BY k PARALLEL 4) {clause}",
    ]
    stores = (f"STORE ({each}) INTO 'hdfs://{site}/out{number}';" for number, each in enumerate(relations))
    cross = f"STORE (CROSS x, y PARTITION BY hooks.Last PARALLEL 2) INTO 'hdfs://{site}/cross';"
    sites.submit(f"REGISTER 'hooks.py' USING streaming_python AS hooks; {LOADS} {' '.join(stores)} {cross}")
    expected = {"part-r-00000": [1, 2], "part-r-00001": [], "part-r-00002": [25], "part-r-00003": [31]}
    assert [first_fields(sites, f"{site}/out{number}") for number in range(len(relations))] == [expected] * 6
    assert first_fields(sites, f"{site}/cross") == {"part-r-00000": [], "part-r-00001": [1, 2, 25, 31]}


@pytest.mark.parametrize("site", "ab")
def test_each_operator_writes_as_many_files_as_it_asks_for(sites, site):
    counts = {
        "GROUP x BY k PARALLEL 5": 5,
        "DISTINCT x": 2,
        "ORDER x BY k PARALLEL 3": 3,
        "CROSS x, y PARALLEL 3": 3,
        "CROSS x, y": 2,
        "GROUP x ALL PARALLEL 3": 1,
        "FOREACH (GROUP x ALL) GENERATE COUNT(x)": 1,
        "LIMIT x 2 PARALLEL 3": 1,
        "FILTER x BY k > 1 PARALLEL 3": 1,
        "FOREACH (GROUP (JOIN x BY k, y BY k PARALLEL 3) BY x::k) GENERATE COUNT($1)": 2,
        "STREAM (GROUP x BY k PARALLEL 3) THROUGH `cat`": 3,
    }
    stores = (f"STORE ({each}) INTO 'hdfs://{site}/out{number}';" for number, each in enumerate(counts))
    sites.submit(f"SET default_parallel 2; {LOADS} {' '.join(stores)}")
    found = (len(list(sites.folder.glob(f"{site}/out{number}/part-*"))) for number in range(len(counts)))
    assert dict(zip(counts, found, strict=True)) == counts


def test_the_files_of_several_operators_share_a_folder(sites):
    sites.write("c/in", "7\t0\n")
    sites.submit(f"""{LOADS} z = LOAD 'hdfs://c/in' AS (k:int, v:int);
    STORE (UNION (DISTINCT x PARALLEL 2), (DISTINCT z PARALLEL 2), (FILTER x BY k == 1)) INTO 'out';""")
    assert sorted(sites.lines("a/out")) == ["1\t0", "1\t0", "2\t0", "25\t0", "31\t0", "7\t0"]
