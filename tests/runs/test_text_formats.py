"""Loaders and storers of text, through whole runs."""

import bz2
import gzip
import os
import zlib

import pyarrow as pa
import pytest

UNPACK = {
    "gz": gzip.decompress,
    "bz2": bz2.decompress,
    "deflate": zlib.decompress,
    "zst": lambda data: pa.CompressedInputStream(pa.BufferReader(data), "zstd").read(),
}


def warnings_of(report):
    return {each["message"]: (each["count"], each["first"]) for each in report["warnings"]}


def test_every_storer_compresses_by_suffix(sites):
    sites.write("a/in", "1\tx\n")
    expected = {"PigStorage": b"1\tx\n", "CSVExcelStorage": b"1,x\n", "JsonStorage": b'{"n":1,"s":"x"}\n'}
    expected["PigDump"] = b"(1,x)\n"
    stores = "".join(f"STORE x INTO '{name}.{suffix}' USING {name};" for name in expected for suffix in UNPACK)
    sites.submit(f"x = LOAD 'in' AS (n:int, s); {stores}")
    for name, data in expected.items():
        for suffix, unpack in UNPACK.items():
            assert unpack((sites.folder / f"a/{name}.{suffix}/part-m-00000.{suffix}").read_bytes()) == data


def test_settings_choose_the_functions_the_codec_and_the_names(sites):
    sites.write("a/in", "1,x\ny#2,z#")
    sites.submit("""SET pig.default.load.func 'PigStorage(\\',\\')'; SET pig.default.store.func JsonStorage;
    SET textinputformat.record.delimiter '#'; SET mapreduce.output.basename rows;
    SET output.compression.enabled true; SET output.compression.codec org.apache.hadoop.io.compress.GzipCodec;
    x = LOAD 'in' AS (n:int, s:chararray); STORE x INTO 'out';""")
    stored = gzip.decompress((sites.folder / "a/out/rows-m-00000.gz").read_bytes())
    assert stored == b'{"n":1,"s":"x\\ny"}\n{"n":2,"s":"z"}\n'


def test_an_output_with_its_markers_and_schema_feeds_the_next_script(sites):
    sites.write("a/in", "7\t{(grüße),(東京)}\n")
    sites.submit(
        "x = LOAD 'in' AS (n:int, b:{(w:chararray)}); STORE x INTO 'hdfs://b/out' USING PigStorage('|', '-schema');"
    )
    sites.write("b/out/_logs/history/job", "no rows\n")
    sites.write("c/more/part-0", "9|{}\n")
    script = """x = LOAD 'hdfs://c/more,hdfs://b/out' USING PigStorage('|', '-tagPath'); DESCRIBE x;
    DUMP (ORDER (FOREACH x GENERATE $0, n / 2, b) BY $0);
    y = LOAD 'hdfs://b/out/part*' USING PigStorage('|') AS (half:double, words); DESCRIBE y;
    z = LOAD 'hdfs://b/out' USING PigStorage('|', '-noschema'); DESCRIBE z;"""
    assert sites.command("submit", script).out.splitlines() == [
        "x: {INPUT_FILE_PATH: chararray,n: int,b: {(w: chararray)}}",
        "(hdfs://b/out/part-m-00000,3,{(grüße),(東京)})",
        "(hdfs://c/more/part-0,4,{})",
        "y: {half: double,words: {(w: chararray)}}",
        "Schema for z unknown.",
    ]


def test_an_empty_output_has_its_schema(sites):
    sites.write("a/in", "")
    sites.submit("x = LOAD 'in' AS (n:int); STORE x INTO 'out' USING JsonStorage;")
    assert sites.command("submit", "x = LOAD 'out' USING JsonLoader; DESCRIBE x; DUMP x;").out == "x: {n: int}\n"


def test_only_the_store_that_asks_overwrites(sites):
    sites.write("a/in", "new\n")
    sites.write("a/out/part-9", "old\n")
    sites.write("a/kept/part-9", "old\n")
    script = "x = LOAD 'in'; STORE x INTO 'out' USING PigStorage(',', '-overwrite true');"
    assert sites.command("submit", script + "STORE x INTO 'kept';").status == 2
    sites.submit(script)
    assert (sites.lines("a/out"), os.listdir(sites.folder / "a/kept")) == (["new"], ["part-9"])


def test_any_legal_file_name(sites):
    names = ["a b", "100%20", "#1", "c:d", "[e]", "{f,g}", "*", "東京", "h\\i", "j\nk", os.fsdecode(b"caf\xe9")]
    for number, name in enumerate(names):
        sites.write(f"b/in/{name}/{name}", f"{number}\n")
    sites.submit("x = LOAD 'hdfs://b/in' AS (n:int); STORE (ORDER x BY n) INTO 'out %23 #:';")
    assert sites.lines("a/out %23 #:") == [str(number) for number in range(len(names))]


def test_a_comma_in_a_name(sites):
    sites.write("a/x, y", "1\n")
    assert r"as `\\,`" in sites.command("submit", "x = LOAD 'x, y'; DUMP x;").err
    assert sites.command("submit", r"x = LOAD 'x\\, y,x? y'; DUMP x;").out == "(1)\n(1)\n"


def test_a_decimal_comma_in_a_field_with_no_type_is_named_only_if_it_is_cast(sites):
    sites.write("a/in", "a\t1\nb\t2,5\n")
    assert not sites.submit("x = LOAD 'in' AS (k, v); DUMP x;")["warnings"]
    found = warnings_of(sites.submit("x = LOAD 'in'; y = FOREACH x GENERATE (double)$1; DUMP y;"))
    assert [(n, first[-5:]) for message, (n, first) in found.items() if "decimal comma" in message] == [(1, "/in:2")]


def test_a_warning_has_its_true_count_and_first_line_in_any_split_and_on_a_replicated_side(sites):
    sites.configure('split_size = "20B"')
    sites.write("a/large", "".join(f"{n}\n" for n in range(40)))
    sites.write("b/small/1", "1\t1\n")
    sites.write("b/small/2", "1\t1\n" * 17 + "2\t2,5\n" * 9)
    report = sites.submit("""large = LOAD 'large' AS (k:int); small = LOAD 'hdfs://b/small' AS (k:int, v:double);
    STORE (JOIN large BY k, small BY k USING 'replicated') INTO 'out';""")
    ((message, (count, first)),) = warnings_of(report).items()
    assert ("decimal comma" in message, count, first.endswith("/small/2:18")) == (True, 9, True)


def test_values_that_will_not_read_back(sites):
    sites.write("a/in", '"a\nb","c,d"\ne,"f,g"\n')
    load = "x = LOAD 'in' USING CSVExcelStorage(',', 'YES_MULTILINE') AS (s, t);"
    found = warnings_of(sites.submit(f"{load} STORE x INTO 'out' USING PigStorage(',');"))
    assert {message.split(" was ")[0]: count for message, (count, _) in found.items()} == {
        "a value with a line break": 1,
        "a value with the separator in it": 2,
    }
    assert not sites.submit(f"{load} DUMP x; STORE x INTO 'csv' USING CSVExcelStorage(',', 'YES_MULTILINE');")[
        "warnings"
    ]
    assert sites.stored("a/csv") == (sites.folder / "a/in").read_bytes()


def test_storing_with_a_header_an_encoding_and_a_long_separator(sites):
    sites.write("a/in", "é\t€\n")
    sites.submit("x = LOAD 'in' AS (s, t); STORE x INTO 'out' USING PigStorage('||', '-header -encoding cp1252');")
    assert sites.stored("a/out") == b"s||t\n\xe9||\x80\n"
    finished = sites.command("submit", "x = LOAD 'in'; STORE x INTO 'no' USING PigStorage(',', '-encoding latin-1');")
    assert (finished.status, "has no `€`" in finished.err) == (1, True)


def test_multistorage_keeps_the_rows_of_every_task_and_site(sites):
    sites.configure('split_size = "8B"')
    sites.write("a/in", "x\t1\ny/z\t2\n\t3\nx\t4\n")
    sites.write("b/in", "x\t5\n")
    report = sites.submit("""x = UNION (LOAD 'in'), (DISTINCT (LOAD 'in')), (LOAD 'hdfs://b/in');
    STORE x INTO 'out' USING MultiStorage('out', '0', 'none', ',', 'true');""")
    folders = (each for each in (sites.folder / "a/out").iterdir() if each.is_dir())
    found = {each.name: sorted("".join(file.read_text() for file in each.iterdir()).split()) for each in folders}
    assert found == {"x": ["1", "1", "4", "4", "5"], "y-z": ["2", "2"], "null": ["3", "3"]}
    assert report["outputs"][0]["rows"] == 9


def test_multistorage_writes_nothing_outside_its_folder(sites):
    sites.write("a/in", "..\t1\n")
    finished = sites.command("submit", "x = LOAD 'in'; STORE x INTO 'out' USING MultiStorage('out', '0');")
    assert (finished.status, "cannot name a folder" in finished.err, sites.everything()) == (1, True, ["a/in"])


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("y = LOAD 'in' USING Pigstorage;", "did you mean `PigStorage`?"),
        ("y = LOAD 'in' USING org.apache.pig.piggybank.storage.CsvExcelStorage;", "did you mean `CSVExcelStorage`?"),
        ("y = LOAD 'in' USING ParquetLoadr;", "did you mean `ParquetLoader`?"),
        ("y = LOAD 'in' USING com.acme.LogLoader;", "the Java loader `com.acme.LogLoader` is not supported"),
        ("y = LOAD 'in' USING HBaseStorage;", "the Java loader `HBaseStorage` is not supported"),
        ("y = LOAD 'in' USING JsonStorage;", "use `JsonLoader`"),
        ("y = LOAD 'in' USING PigStorage(',', '-hedaer');", "did you mean `-header`?"),
        ("y = LOAD 'in' USING PigStorage('-header');", "the separator comes before the options"),
        ("y = LOAD 'in' USING PigStorage(',', '-skip');", "`-skip` takes a number of lines"),
        ("y = LOAD 'in' USING PigStorage(',', '-encoding base64');", "there is no encoding `base64`"),
        ("y = LOAD 'in' USING PigStorage(',', '-byName');", "add an AS"),
        ("y = LOAD 'in' USING PigStorage(',', '-schema'); DUMP y;", "there is no `.pig_schema`"),
        ("y = LOAD 'in' USING CSVExcelStorage(',', 'MULTILINE');", "must be one of 'NO_MULTILINE', 'YES_MULTILINE'"),
        ("y = LOAD 'in' USING JsonLoader; DUMP y;", "give JsonLoader the fields"),
        ("y = LOAD 'in' USING JsonLoader('a:integer');", "JsonLoader's argument is a schema"),
        ("y = LOAD 'in' USING JsonLoader('a:bag{}');", "needs the fields within `a`"),
        ("y = LOAD 'in.lzo'; DUMP y;", ".lzo compression is not supported"),
        ("STORE x INTO 'out' USING JsonStorage;", "JsonStorage needs a schema"),
        ("STORE x INTO 'out' USING MultiStorage('out');", "the key's position"),
        ("SET mapred.output.compress true; SET mapred.output.compression.codec a.LzoCodec; STORE x INTO 'o';", "codec"),
    ],
)
def test_a_wrong_loader_or_storer_is_refused_with_its_fix(sites, statement, words):
    sites.write("a/in", "1\n")
    sites.write("a/in.lzo", "1\n")
    finished = sites.command("submit", f"x = LOAD 'in'; {statement}")
    assert (finished.status, words in finished.err) == (2, True), finished.err


@pytest.mark.parametrize(
    "uses",
    [
        "STORE x INTO 'one'; exec; STORE x INTO 'two';",
        "y = LOAD 'in' AS (k:int, v:double); DUMP (JOIN x BY k, y BY k);",
        "m = FOREACH (GROUP x ALL) GENERATE MAX(x.v) AS v; DUMP (FOREACH x GENERATE v / m.v);",
    ],
)
def test_an_input_that_is_read_twice_counts_once(sites, uses):
    sites.configure('split_size = "30B"')
    sites.write("a/in", "1\t1\n" + "2\t2,5\n3\t3\n" * 7)
    assert list(warnings_of(sites.submit(f"x = LOAD 'in' AS (k:int, v:double); {uses}")).values()) == [(7, "/in:2")]


def test_an_archive_of_no_bytes_fails_alone_and_is_named_among_others(sites):
    sites.write("a/in/1.gz", b"")
    assert "`/in/1.gz` has no bytes" in sites.command("submit", "x = LOAD 'in'; DUMP x;").err
    sites.write("a/in/2.gz", gzip.compress(b"1\n"))
    assert list(warnings_of(sites.submit("x = LOAD 'in'; STORE x INTO 'out';")).values()) == [(1, "/in/1.gz")]
    assert sites.lines("a/out") == ["1"]


def test_a_value_that_runs_into_a_long_separator_will_not_read_back(sites):
    sites.write("a/in", "a|\tb\n|c\td|\n")
    found = warnings_of(sites.submit("x = LOAD 'in' AS (s, t); STORE x INTO 'out' USING PigStorage('||');"))
    assert list(found.values()) == [(1, None)]


def test_a_comment_may_be_in_any_encoding_but_a_constant_may_not(sites):
    sites.write("a/in", "1\n")
    script = "-- Müller's\r\nx = LOAD 'in'; /* für\r\n Köln */ DUMP x; -- é\r\n"
    assert sites.command("submit", script.encode("cp1252")).out == "(1)\n"
    finished = sites.command("submit", f"{script}y = FILTER x BY $0 == 'a -- é';".encode("cp1252"))
    assert "script.pig:4: this is not UTF-8" in finished.err


def test_spaces_around_a_path_are_dropped_as_in_pig(sites):
    for path in ("a/one", "b/two", "a/three "):
        sites.write(path, f"{path}\n")
    sites.submit(r"x = LOAD ' one , hdfs://b/two, three\\ '; STORE x INTO ' out\r';")
    assert sorted(sites.lines("a/out")) == ["a/one", "a/three ", "b/two"]


def test_a_pipe_does_not_pass_for_an_empty_file(sites):
    os.mkfifo(sites.folder / "a/pipe")
    finished = sites.command("submit", "x = LOAD 'pipe'; DUMP x;")
    assert (finished.status, "is a pipe" in finished.err) == (2, True)
