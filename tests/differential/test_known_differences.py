"""Where random scripts showed Pig's answer to be a fault of its own. The compatibility page lists each."""

import pytest

NUMBERS = "NaN\n1.5\n0.0\nNaN\n-0.0\nInfinity\n"


@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        ("ORDER x BY d", ["-0.0", "0.0", "1.5", "Infinity", "NaN", "NaN"]),
        ("FOREACH (RANK x BY d) GENERATE $0", ["1", "2", "3", "4", "5", "5"]),
        ("FOREACH (FILTER (COGROUP x BY d, y BY d) BY COUNT(x) > 1) GENERATE group, COUNT(y)", ["NaN\t2"]),
        ("FILTER x BY d == 1.5 AND 'elm' MATCHES 'e.*'", ["1.5"]),
    ],
)
def test_the_answer_is_the_one_that_the_language_means(sites, operator, expected):
    sites.write("a/in", NUMBERS)
    sites.write("b/in", NUMBERS)
    loads = "x = LOAD 'hdfs://a/in' AS (d:double); y = LOAD 'hdfs://b/in' AS (d:double);"
    sites.submit(f"{loads} z = {operator}; STORE z INTO 'hdfs://c/out';")
    assert sites.lines("c/out") == expected
