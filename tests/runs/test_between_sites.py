"""What crosses between sites, and what the report and `explain` say of it."""

import hashlib
import json

import pytest

VIEWS = """
a = LOAD 'hdfs://a/views' AS (user:chararray, seconds:int, info:map[], notes:chararray);
b = LOAD 'hdfs://b/views' AS (user:chararray, seconds:int, info:map[], notes:chararray);
views = UNION a, b;
"""
ROWS = 4000


def noise(*seed):
    """64 characters that compress to no fewer than 32 bytes."""
    return hashlib.sha256(repr(seed).encode()).hexdigest()


@pytest.fixture(autouse=True)
def views(sites):
    for site in "ab":
        rows = (f"u{i % 5}\t{i % 100}\t[kind#k{i % 3},id#{noise(site, i)}]\t{noise(i, site)}\n" for i in range(ROWS))
        sites.write(f"{site}/views/part-0", "".join(rows))


@pytest.mark.parametrize(
    ("rule", "statements"),
    [
        ("prune_columns", "x = FOREACH (ORDER views BY seconds) GENERATE user;"),
        ("prune_nested_values", "x = FOREACH (ORDER views BY seconds) GENERATE info#'kind';"),
        ("push_through_unions", "x = FILTER views BY seconds == 7;"),
        ("reduce_at_sources", "x = FOREACH (GROUP views BY user) GENERATE group, MAX(views.notes);"),
        ("aggregate_groups", "x = FOREACH (GROUP views BY user) GENERATE group, MAX(views.notes);"),
        ("limit_sorts", "x = LIMIT (ORDER views BY notes) 3;"),
    ],
)
def test_each_rule_saves_bytes_and_keeps_the_answer(sites, rule, statements):
    script = VIEWS + statements + "STORE x INTO 'hdfs://a/$out';"
    with_rule = sites.submit(script, "-p", "out=with")
    without = sites.submit(script, "-p", "out=without", "--optimizer-off", rule)
    assert with_rule["wan_bytes"] < 32 * ROWS / 10
    assert without["wan_bytes"] > 32 * ROWS
    assert sorted(sites.lines("a/with")) == sorted(sites.lines("a/without")) != []


def test_the_report_counts_what_was_read_and_what_crossed(sites):
    report = sites.submit(VIEWS + "STORE views INTO 'hdfs://c/out';")
    size = sum((sites.folder / site / "views/part-0").stat().st_size for site in "ab")
    assert (report["state"], report["input_bytes"], report["copy_bytes"]) == ("succeeded", size, size)
    assert {(each["from"], each["to"]) for each in report["transfers"]} == {("a", "c"), ("b", "c")}
    stages = {stage["site"]: stage for stage in report["stages"]}
    for transfer in report["transfers"]:
        assert transfer["bytes"] == stages[transfer["from"]]["output_bytes"] > 64 * ROWS
        assert stages[transfer["from"]]["end"] <= transfer["start"] <= transfer["end"] <= report["seconds"]
    assert report["wan_bytes"] == sum(stage["input_bytes"] for stage in report["stages"] if stage["site"] == "c")
    assert {stage["engine"] for stage in report["stages"]} == {"embedded"}
    assert report["outputs"][0]["rows"] == len(sites.lines("c/out")) == 2 * ROWS
    assert not [path for path in sites.everything() if "pigout" in path or "_attempts" in path]


def test_transfers_on_a_throttled_link_share_its_rate(sites):
    sites.configure(more='[[links]]\nfrom = "a"\nto = "b"\nbandwidth = "500KB/s"\nthrottle = true\n')
    stores = "STORE b INTO 'hdfs://a/whole';\nnotes = FOREACH b GENERATE notes;\nSTORE notes INTO 'hdfs://a/notes';"
    report = sites.submit(VIEWS + stores + "STORE (FILTER a BY seconds == 1) INTO 'hdfs://c/other';")
    transfers = [each for each in report["transfers"] if each["from"] == "b"]
    seconds = max(each["end"] for each in transfers) - min(each["start"] for each in transfers)
    assert sum(each["bytes"] for each in transfers) / seconds <= 500_000 * 1.01


def test_a_task_sees_only_its_own_site(sites):
    """Both sites have /views, so a task that read across would give the other's rows."""
    sites.submit(VIEWS + "x = FOREACH b GENERATE notes;\nSTORE x INTO 'hdfs://a/out';")
    assert sites.lines("a/out") == [noise(i, "b") for i in range(ROWS)]


def test_work_stays_beside_its_data(sites):
    report = sites.submit(VIEWS + "x = FOREACH (GROUP b BY user) GENERATE COUNT(b);\nSTORE x INTO 'hdfs://b/out';")
    assert (report["wan_bytes"], {stage["site"] for stage in report["stages"]}) == (0, {"b"})


def test_the_small_side_of_a_join_travels_when_the_result_is_small(sites):
    sites.write("c/names", "u1\tann\n")
    script = """names = LOAD 'hdfs://c/names' AS (user:chararray, name:chararray);
    x = FOREACH (GROUP (JOIN b BY user, names BY user) ALL) GENERATE MAX($1.notes), MAX($1.name);
    STORE x INTO 'hdfs://c/out';"""
    report = sites.submit(VIEWS + script)
    assert [(each["from"], each["to"]) for each in report["transfers"]] == [("c", "b"), ("b", "c")]
    assert sites.lines("c/out") == [max(noise(i, "b") for i in range(1, ROWS, 5)) + "\tann"]


def test_one_scan_feeds_several_outputs(sites):
    script = """SPLIT b INTO long_ IF seconds > 50, short IF seconds <= 50;
    STORE (FOREACH (GROUP long_ BY user) GENERATE COUNT(long_)) INTO 'hdfs://b/long';
    STORE (DISTINCT short) INTO 'hdfs://b/short';"""
    report = sites.submit(VIEWS + script)
    assert report["input_bytes"] == (sites.folder / "b/views/part-0").stat().st_size


def test_explain_says_what_runs_where_and_runs_nothing(sites):
    before = sites.everything()
    script = (
        VIEWS + "x = FOREACH (GROUP views BY user) GENERATE group, SUM(views.seconds);\nSTORE x INTO 'hdfs://a/out';"
    )
    text = sites.command("explain", script).out
    assert "at b\n  map /views (user, seconds)" in text
    assert "from b to a" in text
    assert "store in hdfs://a/out" in text
    assert "expected to cross" in text
    plan = json.loads(sites.command("explain", script, "--json").out)
    assert [(each["from"], each["to"], each["columns"]) for each in plan["transfers"]] == [
        ("b", "a", ["user", "sum(seconds)"])
    ]
    assert 0 < plan["expected_wan_bytes"] < plan["copy_bytes"] / 10
    assert 'label="b\\l"' in sites.command("explain", script, "--dot").out
    assert "Logical plan: prune_columns" in sites.command("explain", script, "--verbose").out
    assert sites.everything() == before
