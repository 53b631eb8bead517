import pytest

from pigout.federation.file import only_this_machine
from pigout.federation.location import Location
from pigout.script.safeguards import Safeguards
from pigout.source import Source, SourceError, Span

COPY = "a = LOAD 'in'; STORE a INTO"


@pytest.fixture(autouse=True)
def tree(sites):
    for path in ("in", "out/monday/x", "out/sunday/x"):
        sites.write(f"a/{path}", "1\n")


@pytest.mark.parametrize(
    "script",
    [
        "rmf out/$day",
        "rm 'out/${day}/'",
        "fs -rm -r out/$day/*",
        "fs -rm -r -f $day/*",
        "fs -rmr out/$day*",
        "fs -rm -r out/*$day",
        "mv out/$day$day old",
        "%default day monday\n%default one 'out/$day'\n%DECLARE all $one/*\nfs -rm -r $all",
        f"{COPY} 'out/$day';",
    ],
)
def test_an_empty_parameter_takes_away_no_folder_above_the_one_meant(sites, script):
    before = sites.everything()
    finished = sites.command("submit", f"mkdir first\n{script}", "-p", "day=", "--overwrite")
    assert (finished.status, sites.everything()) == (2, before)
    assert "the parameter `day` is empty" in finished.err


@pytest.mark.parametrize("path", ["$none/out/monday", "out/monday$none", "out/$day $none", "out/$day$none"])
def test_an_empty_prefix_or_suffix_is_harmless(sites, path):
    sites.submit(f"rmf {path}", "-p", "none=", "-p", "day=monday/")
    assert sites.everything() == ["a/in", "a/out", "a/out/sunday", "a/out/sunday/x"]


@pytest.mark.parametrize("script", ["rmf out", "fs -rm -r out/*", "mv out/monday old", f"{COPY} 'out';"])
def test_the_working_folder_stays(sites, run, script):
    before, conf = sites.everything(), sites.folder / "federation.toml"
    finished = run("submit", "--conf", conf, "--overwrite", "-e", script, cwd=sites.folder / "a/out/monday")
    assert (finished.status, sites.everything()) == (2, before)
    assert "the working folder" in finished.err


@pytest.mark.parametrize("path", [".", "..", "{folder}", "link/a", "/"])
def test_the_working_folder_stays_with_no_federation_file(sites, monkeypatch, path):
    (sites.folder / "a/link").symlink_to(sites.folder)
    monkeypatch.chdir(sites.folder / "a")
    federation, span = only_this_machine(), Span(Source("script", path), 0, len(path))
    guards = Safeguards(federation, {})
    guards.check_loss(Location("local", str(sites.folder / "a/link")), span)
    with pytest.raises(SourceError, match="never removed or replaced"):
        guards.check_loss(federation.locate(path.format(folder=sites.folder)), span)


@pytest.mark.parametrize(
    "command", ["fs -moveFromLocal a/out /out/monday", "mv out hdfs://inner/monday", "mv out link"]
)
def test_a_folder_is_not_moved_into_itself_by_another_name(sites, command):
    sites.configure(more='[sites.inner]\nroot = "a/out/sunday"\n' * ("inner" in command))
    (sites.folder / "a/link").symlink_to("out/monday")
    before = sites.everything()
    assert sites.command("submit", command).status == 2
    assert sites.everything() == before


@pytest.mark.parametrize("command", ["rm x[1]", "fs -rm x[1]", "mv x[1] hdfs://b/"])
def test_a_name_that_exists_is_no_pattern(sites, command):
    sites.write("a/x[1]", "meant\n")
    sites.write("a/x1", "other\n")
    sites.submit(command)
    assert [path.name for path in (sites.folder / "a").glob("x*")] == ["x1"]


def test_a_shells_comment_is_no_list_of_paths(sites):
    finished = sites.command("submit", "rmf old # what is in there")
    assert (finished.status, (sites.folder / "a/in").exists()) == (2, True)


def test_only_the_storers_own_option_replaces_what_an_earlier_batch_read(sites):
    script = f"{COPY} 'new'; sh true\nb = LOAD 'new'; b = FOREACH b GENERATE 2; STORE b INTO 'in'"
    assert "would replace the input" in sites.command("submit", f"{script};", "--overwrite").err
    assert (sites.folder / "a/in").read_text() == "1\n"
    script = script.replace("sh true", "")
    sites.submit(rf"{script} USING PigStorage('\t', '-overwrite true');", "--overwrite")
    assert sites.lines("a/in") == ["2"]


def test_a_working_folder_with_a_comma(sites):
    sites.write("a/one, two/x", "1\n")
    sites.write("a/one, two/y", "2\n")
    sites.submit("cd 'one, two'\na = LOAD 'x,{y,z}'; STORE a INTO 'both';")
    assert sorted(sites.lines("a/one, two/both")) == ["1", "2"]


def test_explain_and_check_change_nothing(sites):
    script = f"rmf out; sh touch a/made\nmkdir m; cp in c; {COPY} 'out'; EXPLAIN -out a/plan.txt a"
    before = sites.everything()
    assert sites.command("explain", script).status == sites.command("submit", script, "-c").status == 0
    assert sites.everything() == before


def test_a_declared_value_wins_over_an_empty_one(sites):
    sites.submit("%declare day monday\nrmf out/$day", "-p", "day=")
    assert sites.everything() == ["a/in", "a/out", "a/out/sunday", "a/out/sunday/x"]


def test_a_blank_parameter_is_empty_too(sites):
    finished = sites.command("submit", f"{COPY} 'out/$day';", "-p", "day= ", "--overwrite")
    assert "the parameter `day` is empty" in finished.err


def test_two_names_for_one_output(sites):
    (sites.folder / "a/link").symlink_to("out")
    finished = sites.command("submit", f"{COPY} 'out/new'; STORE a INTO 'link/new';", "--overwrite")
    assert (finished.status, "overlaps" in finished.err) == (2, True)
