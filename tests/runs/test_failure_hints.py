import pytest


@pytest.mark.parametrize(
    ("data", "script", "hint"),
    [
        ("id\tv\n1\t1.5\n", "AS (id:int, v:bigdecimal);", "/in:1, a header row"),
        ("1\t1\n2\t1,5\n", "AS (id:int, v:bigdecimal);", "/in:2, a value of `v` has a decimal comma"),
        ("day\n05/03/2024\n", "AS (day:chararray); x = FOREACH x GENERATE ToDate(day, 'dd/MM/yyyy');", "a header row"),
    ],
)
def test_a_failure_names_what_is_amiss_in_the_file(sites, data, script, hint):
    sites.write("a/in", data)
    finished = sites.command("submit", f"x = LOAD 'in' {script} DUMP x;")
    assert (finished.status, hint in finished.err) == (1, True), finished.err
