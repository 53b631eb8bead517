"""What the conformance cases cannot show of CUBE, SAMPLE, ASSERT, scalars and hints."""

from collections import Counter

import pytest

ROWS = [(f"k{n % 3}", n % 2, n) for n in range(6000)]
LOAD = "x = LOAD 'hdfs://a/in,hdfs://b/in' AS (k:chararray, odd:int, n:long, note:chararray);"
FEW_ROWS = 5000
"""Bytes. The `n` of one site's rows alone takes more."""


@pytest.fixture
def two_sites(sites):
    for site, rows in (("a", ROWS[:3000]), ("b", ROWS[3000:])):
        sites.write(f"{site}/in", "".join(f"{k}\t{odd}\t{n}\tnote {n * n}\n" for k, odd, n in rows))
    return sites


def largest_transfer(report):
    return max(transfer["bytes"] for transfer in report["transfers"])


def test_each_site_totals_its_own_cube(two_sites):
    totals = "FOREACH (CUBE x BY CUBE(k, odd)) GENERATE FLATTEN(group), SUM(cube.n)"
    report = two_sites.submit(f"{LOAD} STORE ({totals}) INTO 'out';")
    expected = Counter()
    for k, odd, n in ROWS:
        for key in (f"{k}\t{odd}", f"{k}\t", f"\t{odd}", "\t"):
            expected[key] += n
    assert sorted(two_sites.lines("a/out")) == sorted(f"{key}\t{total}" for key, total in expected.items())
    assert largest_transfer(report) < FEW_ROWS


def test_a_scalar_goes_to_the_rows(two_sites):
    report = two_sites.submit(f"""{LOAD} top = FOREACH (GROUP x ALL) GENERATE MAX(x.n) AS n;
    near = FILTER x BY n > top.n - 30;
    STORE (FOREACH (GROUP near BY k) GENERATE group, COUNT(near), top.n) INTO 'near';
    STORE (FOREACH (GROUP x BY odd) GENERATE group, top.n - MAX(x.n)) INTO 'gaps';""")
    assert sorted(two_sites.lines("a/near")) == [f"k{k}\t10\t5999" for k in range(3)]
    assert sorted(two_sites.lines("a/gaps")) == ["0\t1", "1\t0"]
    assert largest_transfer(report) < FEW_ROWS


def test_every_reader_of_a_sample_sees_the_same_share(two_sites):
    two_sites.submit(f"""{LOAD} some = SAMPLE x 0.25;
    STORE some INTO 'rows'; STORE (FOREACH (GROUP some ALL) GENERATE SUM(some.n)) INTO 'sum';""")
    drawn = [int(line.split("\t")[2]) for line in two_sites.lines("a/rows")]
    assert 1200 < len(set(drawn)) == len(drawn) < 1800  # Nine standard deviations.
    assert two_sites.lines("a/sum") == [str(sum(drawn))]


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ("ASSERT x BY n < 5999, 'it\\'s large'; y = x;", "script.pig:2:1: Assertion violated: it's large"),
        ("y = FOREACH x GENERATE x.n;", "script.pig:2:24: `x` is used as a scalar, but has more than one row"),
        ("one = FILTER x BY n == 1; y = LIMIT x one.n - 2;", "LIMIT takes a count of rows, and this is negative"),
    ],
)
def test_a_failure_names_its_statement_and_stores_nothing(two_sites, statements, words):
    finished = two_sites.command("submit", f"{LOAD}\n{statements} STORE y INTO 'out';")
    assert finished.status == 1
    assert words in finished.err
    assert two_sites.everything() == ["a/in", "b/in"]


def test_hints_that_need_a_java_loader_in_pig_change_no_rows(sites):
    sites.write("a/left", "1\n1\n2\n")
    sites.write("a/right", "1\n3\n")
    sites.submit("""l = LOAD 'left' AS (k:int); r = LOAD 'right' AS (k:int);
    STORE (GROUP l BY k USING 'collected') INTO 'collected';
    STORE (COGROUP l BY k, r BY k USING 'merge') INTO 'merged';
    STORE (JOIN l BY k, r BY k USING 'merge-sparse') INTO 'sparse';""")
    assert sorted(sites.lines("a/collected")) == ["1\t{(1),(1)}", "2\t{(2)}"]
    assert sorted(sites.lines("a/merged")) == ["1\t{(1),(1)}\t{(1)}", "2\t{(2)}\t{}", "3\t{}\t{(3)}"]
    assert sites.lines("a/sparse") == ["1\t1", "1\t1"]


def test_a_nested_operator_opens_a_bytearray_only_if_it_is_a_bag(sites):
    script = "b = FOREACH (LOAD '$in' AS (raw)) { f = FILTER raw BY $0 > 1; GENERATE f; } STORE b INTO '$in.out';"
    sites.write("a/bags", "{(1,x),(2,y)}\n\n")
    sites.write("a/text", "plain\n")
    sites.submit(script, "-p", "in=bags")
    assert sites.lines("a/bags.out") == ["{(2,y)}", "{}"]
    assert "used as a bag, but a value of it is not one" in sites.command("submit", script, "-p", "in=text").err
