"""Wrong input exits 2 before anything runs; a failed task exits 1. Neither leaves anything behind."""

import gzip

import pytest

LOAD = "views = LOAD 'hdfs://b/views' AS (user:chararray, revenue:double);\n"
STORE = "STORE views INTO 'hdfs://a/out';\n"


@pytest.fixture(autouse=True)
def views(sites):
    sites.write("b/views/part-0", "ann\t1.5\n")
    sites.write("a/taken/part-0", "precious\n")


@pytest.mark.parametrize(
    ("script", "place", "words"),
    [
        (LOAD + "STORE views 'hdfs://a/out';", "2:13", "INTO"),
        (LOAD + "STORE veiws INTO 'out';", "2:7", "did you mean `views`?"),
        (LOAD + "x = FOREACH views GENERATE reveneu;\n" + STORE, "2:28", "did you mean `revenue`?"),
        (LOAD + "x = FOREACH views GENERATE UPPR(user);\n" + STORE, "2:28", "did you mean `UPPER`?"),
        (LOAD.replace("//b/", "//bb/") + STORE, "1:14", "has no site `bb`; did you mean `b`?"),
        (LOAD.replace("b/views", "b/view") + STORE, "1:14", "at site `b`, there is no `/view`; did you mean `views`?"),
        (LOAD.replace("b/views", "b/views/*.gz") + STORE, "1:14", "there is no `/views/*.gz`"),
        (LOAD.replace("b/views", "b/views/{x") + STORE, "1:14", "a `{` is never closed"),
        (LOAD.replace("b/views", "b/../a/taken") + STORE, "1:14", "leaves the root of site `b`"),
        (LOAD.replace("hdfs:", "s3:") + STORE, "1:14", "write `hdfs://SITE/path`"),
        (LOAD + "STORE views INTO 'taken';", "2:18", "already exists at site `a`; remove it, or pass --overwrite"),
        (LOAD + "STORE views INTO 'taken/part-0/out';", "2:18", "`/taken/part-0` is a file"),
        (LOAD + STORE + "STORE views INTO 'out/inner';", "3:18", "overlaps the one on line 2"),
        ("x = LOAD 'absent' AS (a);\nDUMP x;\nexec;\nDUMP y;", "4:6", "there is no relation `y`"),
        ("rmf taken\n" + LOAD + STORE + "exec;\nDUMP veiws;", "5:6", "did you mean `views`?"),
        ("rmf taken\n" + LOAD + STORE + "x = LOAD 'out' AS (a);\ny = FILTER x BY b;", "5:17", "has no field `b`"),
        ("rmf taken\n" + LOAD + STORE + "x = LOAD 'ouy';\nDUMP x;", "4:10", "there is no `/ouy`"),
        ("sh true\nx = LOAD 'any';\ny = FOREACH x GENERATE UPPR($0);\nDUMP y;", "3:24", "did you mean `UPPER`?"),
        ("x = LOAD 'taken/p*';\nrmf taken\nSTORE x INTO 'taken';", "1:10", "line 2 removes `/taken/p*` too soon"),
        ("x = LOAD 'taken';\nmv taken old\nDUMP x;", "1:10", "line 2 removes `/taken` too soon"),
        (LOAD + STORE + "exec;\n" + STORE, "4:18", "line 2 has made `/out` by now"),
        (LOAD + "mkdir out/inner\n" + STORE, "3:18", "line 2 has made `/out` by now"),
        (LOAD + "rmf taken/part-0\nSTORE views INTO 'taken';", "3:18", "already exists"),
        (LOAD + "rmf other\nSTORE views INTO 'taken';", "3:18", "already exists"),
        ("rmf taken\ncp absent here", "2:4", "there is no `/absent`"),
        ("rmf taken\ncat taken/part-0", "2:5", "is gone by now"),
        ("rmf taken\ncd absent", "2:4", "there is no `/absent`"),
        ("rmf taken hdfs://b/views/..", "1:11", "the root of a site"),
        ("fs -rm -r -f .", "1:14", "the root of a site"),
        ("mv hdfs://b/ x", "1:4", "the root of a site"),
        ("rmf ../b", "1:5", "leaves the root"),
        ("fs -rm taken", "1:8", "is a folder; write `fs -rm -r`"),
        ("fs -rmdir taken", "1:11", "is not an empty folder"),
        ("fs -mkdir taken", "1:11", "write `fs -mkdir -p`"),
        ("fs -touchz taken/part-0", "1:12", "is not an empty file"),
        ("cp taken taken/inner", "1:4", "in or over itself"),
        ("cp taken/part-0 taken", "1:4", "in or over itself"),
        ("mv hdfs://b/views/part-0 taken", "1:26", "`/taken/part-0` already exists"),
        ("rmf taken\nfs -chmod 700 x", "2:4", "is not supported"),
        ("fs -rn taken", "1:4", "did you mean `-rm`?"),
        ("fs -rm -x taken", "1:8", "there is no option `-x`"),
        ("rmf taken\nmv x", "2:1", "write `mv PATH... TARGET`"),
        ("rmf taken\nrun absent.pig", "2:5", "cannot find the file"),
        ("rmf taken\nexec script.pig", "2:6", "would run itself"),
    ],
)
def test_a_wrong_script_is_shown_with_its_fix(sites, script, place, words):
    before = sites.everything()
    finished = sites.command("submit", script)
    assert finished.status == 2
    message, excerpt, underline = finished.err.splitlines()
    assert message.startswith(f"script.pig:{place}: ")
    assert words in message
    line, column = map(int, place.split(":"))
    assert excerpt == f"  {line} | {script.splitlines()[line - 1]}"
    assert underline.index("^") == len("  1 | ") + column - 1
    assert sites.everything() == before


@pytest.mark.parametrize("output", ["hdfs://b/views", "hdfs://b/", "hdfs://b/views/.."])
def test_overwrite_never_replaces_an_input_or_a_root(sites, output):
    finished = sites.command("submit", LOAD + f"STORE views INTO '{output}';", "--overwrite")
    assert finished.status == 2
    assert (sites.folder / "b/views/part-0").read_text() == "ann\t1.5\n"


@pytest.mark.parametrize("pattern", ["{views,other}", "v*/part-?", "", "link"])
def test_overwrite_knows_an_input_by_any_name(sites, pattern):
    (sites.folder / "b/link").symlink_to("views")
    finished = sites.command("submit", f"STORE (LOAD 'hdfs://b/{pattern}') INTO 'hdfs://b/views';", "--overwrite")
    assert finished.status == 2
    assert "would replace the input" in finished.err


def test_a_commit_that_fails_at_one_site_is_taken_back_at_the_others(sites):
    before = sites.everything()
    stores = f"STORE views INTO 'taken'; STORE views INTO 'fresh'; STORE views INTO 'hdfs://c/new/{'x' * 300}';"
    finished = sites.command("submit", LOAD + stores, "--overwrite")
    assert finished.status == 1
    assert "Stored" not in finished.err
    assert sites.everything() == [*before, "c/new"]
    assert (sites.folder / "a/taken/part-0").read_text() == "precious\n"


def test_a_site_whose_root_is_missing_cannot_be_reached(sites):
    (sites.folder / "c").rmdir()
    finished = sites.command("submit", LOAD + "STORE views INTO 'hdfs://c/out';")
    assert finished.status == 2
    assert "cannot use site `c`" in finished.err
    assert not (sites.folder / "c").exists()


def test_files_that_would_be_misread_are_refused(sites):
    sites.write("b/views/x.lzo", "x")
    finished = sites.command("submit", LOAD + STORE)
    assert finished.status == 2
    assert ".lzo compression is not supported" in finished.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["submit"], "give either a script or -e"),
        (["submit", "absent.pig"], "cannot read absent.pig: No such file"),
        (["submit", "-e", LOAD, "--conf", "absent.toml"], "cannot read absent.toml"),
        (["submit", "-e", LOAD, "--report", "absent/report.json"], "cannot write the report"),
        (["submit", "-e", LOAD, "-t", "prune_colums"], "did you mean `prune_columns`?"),
        (["submit", "-e", LOAD, "--overwrit"], "--overwrite"),
    ],
)
def test_wrong_arguments(sites, run, arguments, words):
    finished = run(*arguments, cwd=sites.folder)
    assert (finished.status, finished.out) == (2, "")
    assert words in finished.err


def test_a_failed_task_names_its_site_file_and_cause_and_no_output_changes(sites):
    sites.write("b/views/part-1.gz", gzip.compress(b"bob\t2\n" * 9999)[:-20])
    script = (
        LOAD + "fine = LOAD 'hdfs://a/taken';\nSTORE fine INTO 'hdfs://c/new/fine';\nSTORE views INTO 'hdfs://c/old';"
    )
    sites.write("c/old/part-0", "precious\n")
    before = sites.everything()

    finished = sites.command("submit", script, "--overwrite", "--report", "report.json")

    assert finished.status == 1
    message = finished.err.splitlines()[-1]
    assert all(words in message for words in ("site `b`", "/views/part-1.gz", "truncated")), message
    assert sites.everything() == before
    assert '"state": "failed"' in (sites.folder / "report.json").read_text()
