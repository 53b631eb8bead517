"""The user's functions see each row that Pig would show them, once, and no other."""

import pytest

FUNCTIONS = """
from pig_util import outputSchema
from pigout_hooks import Algebraic

def note(value):
    with open(LOG, "a") as file:
        file.write(f"{value}\\n")
    return value

@outputSchema("n:int")
def seen(n):
    return note(n)

@outputSchema("t:(a:int, b:int)")
def pair(n):
    return note(n), n

class Total(Algebraic):
    partial_schema = output_schema = "n:long"

    def initial(self, n):
        return note(n)

    def combine(self, partials):
        return sum(partials)
"""


def run(sites, statements, rows=range(1, 5)):
    """Gives the report, and the numbers that the functions saw."""
    log = sites.folder / "seen"
    sites.write("f.py", f"LOG = {str(log)!r}\n{FUNCTIONS}")
    sites.write("b/in", "".join(f"{n}\n" for n in rows[::2]))
    sites.write("c/in", "".join(f"{n}\n" for n in rows[1::2]))
    start = "REGISTER 'f.py' USING streaming_python AS f; x = LOAD 'hdfs://b/in,hdfs://c/in' AS (n:int);"
    report = sites.submit(f"{start} {statements}")
    return report, sorted(map(int, log.read_text().split()))


@pytest.mark.parametrize(
    "statements",
    [
        "y = FOREACH x GENERATE f.seen(n) AS n; DUMP (FOREACH y GENERATE n + n, n);",
        "y = FOREACH x GENERATE f.pair(n) AS t; DUMP (FOREACH (FILTER y BY t.a > 0) GENERATE t.b);",
        "y = FOREACH x GENERATE f.seen(n) AS n; DUMP (ORDER y BY n PARALLEL 2);",
        "y = FOREACH x GENERATE f.seen(n) AS n; DUMP (JOIN y BY n, (DISTINCT y) BY n);",
        "DUMP (GROUP x BY f.seen(n) PARALLEL 2);",
        "DUMP (FOREACH (GROUP x BY f.seen(n)) { d = DISTINCT x; GENERATE COUNT(d), SUM(x.n); });",
        "g = GROUP x ALL; y = FOREACH g GENERATE f.Total(x) AS t; DUMP (FOREACH y GENERATE t, t + 1);",
    ],
)
def test_each_row_is_seen_once(sites, statements):
    assert run(sites, statements)[1] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "statements",
    [
        "DUMP (FILTER (FILTER x BY n > 2) BY f.seen(n) > 0);",
        "DUMP (FOREACH (FILTER (GROUP x BY n) BY group > 2) GENERATE f.Total(x));",
        "DUMP (FOREACH (GROUP x ALL) { high = FILTER x BY n > 2; GENERATE f.Total(high); });",
    ],
)
def test_rows_that_a_filter_removed_are_not_seen(sites, statements):
    assert run(sites, statements)[1] == [3, 4]


def test_an_algebraic_function_sends_only_partial_results(sites):
    rows = [pow(7, n, 10**9 + 7) for n in range(3000)]
    totals = "FOREACH (GROUP x BY n % 3) GENERATE group, f.Total(x)"
    report, _ = run(sites, f"STORE (FILTER ({totals}) BY group < 2) INTO 'out';", rows)
    assert sorted(sites.lines("a/out")) == [f"{key}\t{sum(n for n in rows if n % 3 == key)}" for key in (0, 1)]
    assert report["wan_bytes"] < 3000


@pytest.mark.parametrize("use", ["FILTER x BY n > 1", "FOREACH (GROUP x ALL) GENERATE 1", "JOIN x BY n, y BY n"])
def test_nothing_later_spares_a_row_its_assertion(sites, use):
    sites.write("a/in", "1\n2\n")
    loads = "x = LOAD 'in' AS (n:int); y = FILTER (LOAD 'in' AS (n:int)) BY n > 1;"
    finished = sites.command("submit", f"{loads} ASSERT x BY n > 1, 'too small'; DUMP ({use});")
    assert (finished.status, "too small" in finished.err) == (1, True)
