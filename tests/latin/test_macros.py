import pytest

from pigout.latin import parse, syntax
from pigout.source import Source, SourceError

TOP = "DEFINE top(rows, n) RETURNS out { few = LIMIT $rows $n; $out = DISTINCT few; };\n"


def aliases(text, properties=None):
    tree = parse(Source("t.pig", text), {}, properties)
    return [each.alias.text for each in tree if isinstance(each, syntax.Assign)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lib").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("script", "underlined", "words"),
    [
        (TOP + "b = tpo(a, 1);", "tpo", "did you mean `top`?"),
        (TOP + "b = top(a);", "b = top(a)", "takes 2 arguments (rows, n), not 1"),
        (TOP + "b, c = top(a, 1);", "b, c = top(a, 1)", "returns 1 relation, and this call names 2"),
        (TOP + "top(a, 1);", "top(a, 1)", "this call names 0"),
        (TOP + TOP.replace("few", "some"), "top", "already defined, at t.pig:1"),
        ("DEFINE m(a, a) RETURNS void { };", "a", "two parameters"),
        ("DEFINE m(a) RETURNS out { b = LIMIT $a 1; };", "out", "never assigns its result"),
        ("DEFINE m(a) RETURNS out { $out = LIMIT $a 1;", "{", "never closed"),
        ("DEFINE m(a) RETURNS out { $out = LIMIT $b 1; }; x = m(y);", "$b", "has no value"),
        ("DEFINE m() RETURNS void { DEFINE n() RETURNS void { }; }; m();", "n", "cannot define another"),
        ("DEFINE m() RETURNS void { n(); }; DEFINE n() RETURNS void { m(); }; m();", "m", "`m` calls `n` calls `m`"),
        ("IMPORT 'absent.pig';", "'absent.pig'", "cannot find the file"),
    ],
)
def test_mistakes(script, underlined, words):
    with pytest.raises(SourceError) as caught:
        aliases(script)
    assert script[caught.value.span.start : caught.value.span.end] == underlined
    assert words in caught.value.message


def test_an_error_points_into_the_macro_and_names_each_call(sites):
    sites.write("m.pig", "DEFINE pick(rows, f) RETURNS out {\n$out = FOREACH $rows GENERATE $f;\n};")
    script = "IMPORT 'm.pig';\nDEFINE outer(r) RETURNS o { $o = pick($r, y); };\na = LOAD 'in' AS (x);\nb = outer(a);"
    finished = sites.command("submit", script)
    assert finished.status == 2
    assert [line.partition(";")[0] for line in finished.err.splitlines()[::3]] == [
        "m.pig:2:31: `a` has no field `y`",
        "script.pig:2:29: in this call of the macro `pick`",
        "script.pig:4:1: in this call of the macro `outer`",
    ]


def test_a_file_is_imported_once_even_in_a_cycle(folder):
    (folder / "lib/one.pig").write_text(f"IMPORT 'two.pig'; first = LOAD 'x'; {TOP}")
    (folder / "lib/two.pig").write_text("IMPORT 'one.pig'; second = LOAD 'x';")
    script = "IMPORT 'lib/one.pig'; IMPORT './lib/two.pig'; b = top(first, 1);"
    assert aliases(script) == ["second", "first", "macro_top_few_0", "b"]


def test_imports_follow_the_search_path(folder):
    (folder / "lib/top.pig").write_text(TOP)
    script = "IMPORT 'top.pig'; b = top(a, 1);"
    assert aliases(f"SET pig.import.search.path 'none, lib';\n{script}")[-1] == "b"
    assert aliases(script, {"pig.import.search.path": "lib"})[-1] == "b"


def test_an_import_may_be_at_a_site(sites):
    sites.write("b/top.pig", TOP)
    sites.write("a/in", "1\n1\n")
    finished = sites.command("submit", "IMPORT 'hdfs://b/top.pig'; a = LOAD 'in'; b = top(a, 2); DUMP b;")
    assert finished.out == "(1)\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_file_may_be_saved_any_way(sites, encoding):
    def write(name, text):
        sites.write(name, text.replace("\n", "\r\n").encode(encoding))

    sites.write("b/in", "1\n")
    write("federation.toml", '[sites.a]\nroot = "a"\n[sites.b]\nroot = "b"')
    write("p.txt", "# where\nsite = b\nword = grüße")
    write("m.pig", "DEFINE tag(r) RETURNS o {\n$o = FOREACH $r GENERATE $0, '$word';\n}")
    write("inner.pig", "%default path in\nx = LOAD 'hdfs://$site/$path';\nmkdir made")
    script = "IMPORT 'm.pig';\nrun inner.pig\ny = tag(x);\nDUMP y".replace("\n", "\r\n").encode(encoding)
    assert sites.command("submit", script, "-m", "p.txt").out == "(1,grüße)\n"
    assert sites.everything() == ["a/made", "b/in"]
