"""The hooks, beyond what their examples show."""

import gzip
import io
import subprocess
import sys

import pytest

from pigout_hooks import Algebraic, Split

HOOKS = """
    import json
    import pyarrow as pa
    import pyarrow.compute as pc
    from pigout_hooks import Algebraic, Loader, Storer, batch

    class Joined(Algebraic):
        partial_schema, output_schema = "{(word:chararray)}", "joined:chararray"
        def __init__(self, between="+"): self.between = between
        def initial(self, *fields): return [(fields[0],)]
        def combine(self, partials): return [word for words in partials for word in words]
        def final(self, words): return self.between.join(sorted(word for word, in words or [("none",)]))

    @batch("share:int")
    def share(n): return pc.divide(10, n)

    @batch("t:(year:int, half:double)")
    def parts(moment, n): return pa.StructArray.from_arrays([pc.year(moment), pa.array(n.to_numpy() / 2)], "ab")

    @batch("n:int")
    def short(n): return n[1:]

    class Document(Loader):
        def __init__(self, schema=None): self.schema = schema
        def read(self, split):
            first, *rest = json.load(split.file)
            yield first
            yield pa.table(list(zip(*rest)), ["a", "b"])

    class Reprs(Storer):
        def write(self, file, rows): file.writelines(b"%a\\n" % (row,) for row in rows)

    class Beyond:
        def partition(self, keys, reducers): return [reducers] * len(keys)
"""
START = """REGISTER 'f.py' USING streaming_python AS f;
rows = LOAD 'hdfs://a/rows,hdfs://b/rows' AS (name:chararray, n:int);
"""


@pytest.fixture
def submit(project):
    project.write("f.py", HOOKS)
    return lambda script: project.submit(f"{START}{script}\nSTORE out INTO 'hdfs://c/out';")


@pytest.mark.parametrize(("bag", "shown"), [("", ""), (", SIZE(TOP(9, 1, rows))", "\t3")], ids=["folded", "with_bag"])
def test_algebraic_with_settings_and_an_empty_bag(project, submit, bag, shown):
    finished = submit(f"""
        DEFINE Dashed f.Joined('-');
        whole = GROUP rows ALL;
        out = FOREACH whole {{
            none = FILTER rows BY n > 5;
            GENERATE f.Joined(rows), Dashed(rows.name) AS dashed, f.Joined(none) AS empty{bag};
        }};""")
    assert project.answer(finished) == [f"ann+bo+çy\tann-bo-çy\tnone{shown}"]


def test_batch_of_datetimes_gives_tuples(project, submit):
    finished = submit("out = FOREACH rows GENERATE f.parts(ToDate('2020-12-31T23:00:00-02:00'), n);")
    assert project.answer(finished) == ["(2021,0.0)", "(2021,0.5)", "(2021,1.0)"]


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        ("f.Document('a:chararray, b:double')", "x\t1.0"),
        ("f.Document() AS (a, b:float, c)", "x\t1.0\t"),
        ("f.Document()", "x\t1"),
    ],
)
def test_a_loader_that_cannot_split_gets_whole_files(project, submit, load, expected):
    project.sites.configure('split_size = "1KB"')
    document = str([["x", 1]] * 300).replace("'", '"').encode()
    project.write("a/documents/plain.json", document)
    project.write("a/documents/packed.json.gz", gzip.compress(document))
    assert project.answer(submit(f"out = LOAD 'hdfs://a/documents' USING {load};")) == [expected] * 600


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        ("(FOREACH (FILTER rows BY n == 1) GENERATE name, {(n)})", "('ann', [(1,)])"),
        ("(LOAD 'hdfs://b/rows')", r"(b'\xc3\xa7y', b'0')"),
    ],
)
def test_a_storer_gets_python_values(project, relation, expected):
    project.write("f.py", HOOKS)
    finished = project.submit(f"{START}out = {relation};\nSTORE out INTO 'hdfs://c/out' USING f.Reprs;")
    assert project.answer(finished) == [expected]


def test_hadoops_own_partitioner_is_accepted(project, submit):
    finished = submit("out = DISTINCT rows PARTITION BY org.apache.hadoop.mapred.lib.HashPartitioner PARALLEL 2;")
    assert project.answer(finished) == ["ann\t1", "bo\t2", "çy\t0"]


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("out = FOREACH rows GENERATE f.share(n - 2);", 1, "divide by zero\nThe row's arguments: (0)"),
        ("out = FOREACH rows GENERATE f.short(n);", 1, "must return an array of as many results"),
        ("out = LOAD 'hdfs://a/rows' USING f.Document();", 1, "first, *rest = json.load(split.file)"),
        ("out = GROUP rows BY n PARTITION BY f.Beyond PARALLEL 2;", 1, "choose from 0 to 1"),
        ("out = FOREACH rows GENERATE f.Joined(n);", 2, "`f.Joined` takes one bag, not an int"),
        ("out = LOAD 'hdfs://a/rows' USING f.Reprs();", 2, "`f.Reprs` is a storer, and this needs a loader"),
        ("out = LOAD 'hdfs://a/rows' USING f.Document('a', 'b');", 2, "cannot use `Document`: TypeError"),
        ("out = GROUP rows BY n PARTITION BY com.example.ByDay;", 2, "`com.example.ByDay` is not supported"),
    ],
)
def test_misuse_is_named(submit, script, status, message):
    finished = submit(script)
    assert finished.status == status, finished.err
    assert message in finished.err


def test_each_line_is_in_one_split():
    data = b"a\r\n\nlonger\nend"
    for cut in range(len(data) + 1):
        halves = Split(io.BytesIO(data), end=cut), Split(io.BytesIO(data), start=cut)
        assert [line for half in halves for line in half.lines()] == [b"a", b"", b"longer", b"end"]


def test_an_algebraic_function_can_be_called_in_a_unit_test():
    class Total(Algebraic):
        def initial(self, value):
            return value

        def combine(self, partials):
            return sum(partials)

    assert [Total()(bag) for bag in (None, [], [(None,)], [(2,)], [(2,), (None,), (3,)])] == [None, None, None, 2, 5]


def test_importing_the_hooks_loads_no_library():
    check = "import sys, pigout_hooks; sys.exit(bool({'pyarrow', 'numpy', 'duckdb'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
