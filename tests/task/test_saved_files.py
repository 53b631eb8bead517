"""Files as people save them: each gives the clean file's rows, or a warning whose option then does."""

import bz2
import codecs
import gzip
import io
import re
import zipfile
import zlib

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pigout_streaming.task.job import TaskError
from tests.task.loading import load, source_of

FIELDS = "AS (id:int, name:chararray, price:double, day:datetime)"
CLEAN = "1,Zoë,1234.5,2024-03-05\n2,Bo,3.25,2024-11-25\n3,Åsa,7,2023-01-02\n"
ROWS = [tuple(line.encode().split(b",")) for line in CLEAN.splitlines()]
HEADER = "id,name,price,day\n"
LOADERS = ["PigStorage(',', '{}')", "CSVExcelStorage(',', '{}')", "CSVLoader('{}')"]
CUTS = [(), range(0, 400, 19)]


def using(loader, options=""):
    return source_of(f"USING {loader.format(options)} {FIELDS}")


@pytest.mark.parametrize("loader", LOADERS)
@pytest.mark.parametrize(
    ("data", "path"),
    [
        (CLEAN, "/f"),
        (codecs.BOM_UTF8 + CLEAN.encode(), "/f"),
        (CLEAN.replace("\n", "\r\n"), "/f"),
        (CLEAN.replace("\n", "\r"), "/f"),
        (CLEAN.rstrip(), "/f"),
        *(
            (b"".join(line.encode(name) for line in CLEAN.splitlines(keepends=True)), "/f")
            for name in ("utf-8-sig", "utf-16")
        ),
        *((CLEAN.encode(name), "/f") for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        (codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"), "/f"),
        (gzip.compress(CLEAN.encode("utf-16"), mtime=0), "/f.GZ"),
        (bz2.compress(CLEAN[:9].encode()) + bz2.compress(CLEAN[9:].encode()), "/f.bz2"),
        (b"".join(pa.compress(part.encode(), "zstd", asbytes=True) for part in (CLEAN[:9], CLEAN[9:])), "/f.zst"),
        (zlib.compress(CLEAN.encode()), "/f.deflate"),
    ],
    ids=lambda value: repr(value)[:16],
)
def test_what_needs_no_option(loader, data, path):
    source = using(loader)
    for cuts in CUTS:
        loaded = load(data, source, cuts, path)
        assert (loaded.rows, loaded.warnings) == (ROWS, {})


def with_days(*days):
    return "".join(f"{line.rpartition(',')[0]},{day}\n" for line, day in zip(CLEAN.splitlines(), days, strict=True))


@pytest.mark.parametrize("loader", LOADERS)
@pytest.mark.parametrize(
    ("data", "cause", "count", "line", "options"),
    [
        (HEADER + CLEAN, "a header row", 1, 1, "-header"),
        ("Nr,Wer,Preis,Tag\n" + CLEAN, "a header row", 1, 1, "-header"),
        ("Sales report\n\n" + HEADER + CLEAN, "a title or header", 3, 1, "-skip 2 -header"),
        ("Sales,,,\nMade on,2024-01-01,,\n,,,\n" + HEADER + CLEAN, "a title or header", 4, 1, "-skip 3 -header"),
        (HEADER + ",,EUR,\n" + CLEAN, "a title or header", 2, 1, "-skip 2"),
        ("Sales report\n" + CLEAN, "a title above", 1, 1, "-skip 1"),
        ("sep=,\n" + CLEAN, "`sep=` line", 1, 1, "-skip 1"),
        (CLEAN.replace("\n2", "\n\n  \n2") + ",,,\n", "an empty row", 3, 2, "-skipEmpty"),
        (CLEAN.encode("cp1252"), "not UTF-8", 2, 1, "-encoding windows-1252"),
        (with_days("05/03/2024", "25/11/2024", "2.1.23"), "not spelled as", 3, 1, "-dates dmy"),
        (with_days("3/5/2024", "11/25/2024", "Jan 2 2023"), "not spelled as", 3, 1, "-dates mdy"),
        (with_days("2024-03-05", "2024/11/25", "2nd January 2023"), "not spelled as", 2, 2, "-dates ymd"),
        (with_days("2024-03-05", "20241125", "20230102"), "first number as the year", 2, 2, "-dates ymd"),
        (CLEAN.replace(",2023", ", 2023"), "spaces around", 1, 3, "-trim"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_warning_names_the_option_that_mends_it(loader, data, cause, count, line, options):
    plain, mended = using(loader), using(loader, options)
    for cuts in CUTS:
        ((message, found),) = load(data, plain, cuts).warnings.items()
        assert (cause in message, f"`{options}`" in message, found) == (True, True, (count, line)), message
        loaded = load(data, mended, cuts)
        assert (loaded.rows, loaded.warnings) == (ROWS, {})


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("12,5", "-decimal ,", "12.5"),
        ("-1.234.567,5", "-decimal ,", "-1234567.5"),
        ("1\xa0234,5", "-decimal ,", "1234.5"),
        ("1,234.5", "-decimal .", "1234.5"),
        ("1'234.5", "-decimal .", "1234.5"),
        ("$1,234.50", "-decimal .", "1234.50"),
        ("(8.5)", "-decimal .", "-8.5"),
        ("8,5-", "-decimal ,", "-8.5"),
        ("\u22128", "-decimal .", "-8"),
        ("3,5\xa0€", "-decimal ,", "3.5"),
        ("N/A", "-null N/A", None),
    ],
)
def test_numbers(text, options, expected):
    data = f"a;1\nb;{text}\n"
    loaded = load(data, "USING PigStorage(';') AS (k:chararray, n:double)")
    ((message, found),) = loaded.warnings.items()
    assert (loaded.rows[1], f"`{options}`" in message, found) == ((b"b", None), True, (1, 2))
    loaded = load(data, f"USING PigStorage(';', '{options}') AS (k:chararray, n:double)")
    assert (loaded.rows[1], loaded.warnings) == ((b"b", expected and expected.encode()), {})


@pytest.mark.parametrize(
    ("text", "spelling", "expected"),
    [
        ("45356", "serial", "2024-03-05T00:00:00"),
        ("45356.75", "serial", "2024-03-05T18:00:00"),
        ("3/5/2024 1:07 PM", "mdy", "2024-03-05T13:07"),
        ("3/5/24 12:07:09 am", "mdy", "2024-03-05T00:07:09"),
        ("Tue, 5 Mar 2024 09:30:00 +01:00", "mdy", "2024-03-05T09:30:00+01:00"),
        ("05-Mar-99", "dmy", "1999-03-05"),
        ("2024-03-05T01:02:03.456Z", "dmy", "2024-03-05T01:02:03.456Z"),
        ("31/02/2024", "dmy", None),
    ],
)
def test_dates(text, spelling, expected):
    loaded = load(text, f"USING PigStorage('|', '-dates {spelling}') AS (day:datetime)")
    assert (loaded.rows, len(loaded.warnings)) == ([(expected and expected.encode(),)], expected is None)


@pytest.mark.parametrize(
    ("clauses", "data", "cause", "found"),
    [
        ("AS (a:int, b:int)", "1,2\n3,4\n", "separated by commas; give the loader the separator ','", (2, 1)),
        ("USING PigStorage(',') AS (a, b:double, c)", "a;1,5;x\nb;2;y\nc;3,5;z\n", "by semicolons", (3, 1)),
        ("USING CSVLoader AS (a, b)", "1\t2\n", r"the separator '\t'", (1, 1)),
        ("USING PigStorage('|') AS (a, b:int)", "a||1\nb||2\n", "the separator '||'", (2, 1)),
        ("USING PigStorage(',') AS (a:int, b)", '0,x\n1,"a,b"\n', "load it with CSVExcelStorage", (1, 2)),
        ("USING PigStorage(',')", '"1","a"\n', "load it with CSVExcelStorage", (1, 1)),
        ("AS (a, b, c)", "1\t2\t3\n4\t5\n6\t7\t8\n", "fewer than the 3 fields", (1, 2)),
        ("AS (a, b)", "1\t2\n4\t5\t6\n6\t7\n6\t7\n8\t9\t\n", "more than the 2 fields", (1, 2)),
        ("AS (n:int)", "1\nx\n99999999999\n 4\n1.2.3\n", "`n` that is not an int was read as null", (3, 2)),
        ("AS (n:int)", "1\n2.0\n2.5\n", "lost its fraction", (1, 3)),
        ("AS (n:double)", "1\nca 2.50\n3 kg\n", "a unit or a word", (2, 2)),
        ("AS (b:boolean)", "TRUE\nFalse\nyes\n", "not a boolean", (1, 3)),
        ("AS (d:datetime)", "45356\n", "`-dates serial`", (1, 1)),
        ("", "id\tname\n1\ta\n2\tb\n", "a header row", (1, 1)),
        ("AS (city, country)", "City\tCountry\nLund\tSweden\n", "a header row", (1, 1)),
        ("USING PigStorage(',', '-header') AS (a, b)", "b,a\n1,2\n", "add `-byName`", (1, 1)),
        ("USING PigStorage(',', '-byName') AS (a, c)", "b,a\n1,2\n", "no column `c`", (1, 1)),
        ("USING CSVExcelStorage", 'a,b\n1,"two\n', "'YES_MULTILINE'", (1, 2)),
        ("USING CSVExcelStorage", '1,5" disk\n', "within a field", (1, 1)),
        ("USING CSVExcelStorage", '1, "a,b"\n', "`-trim`", (1, 1)),
        ("USING CSVExcelStorage(',', 'YES_MULTILINE')", '"a\nb"\n5" x\n6\n7"\n', "an unbalanced", (1, 3)),
        ("USING CSVExcelStorage(',', 'YES_MULTILINE') AS (s, n:int)", '"a\nb",1\nc,x\n', "not an int", (1, 3)),
        ("USING CSVLoader AS (a, b)", "x, y\nz, w\n", "spaces after its separators", (2, 1)),
        ("USING CSVLoader('-header') AS (a, n:int)", "a,n\nSum,1\ny,2\nTotal,3\n", "row of totals", (1, 4)),
        ("USING CSVLoader('-header') AS (a, n:int)", "x,1\ny,2\n", "looks like data", (1, 1)),
        ("AS (t:(a, b))", "(1,2)\n\n1;2\n x(3,4)\n", "`t` that is not a tuple", (1, 3)),
        ("USING PigStorage(',') AS (n:int, t:(a, b))", "1,(2)\n1,(2,3)\n1,(2,3)\n", "the separator cuts it", (2, 2)),
        ("USING CSVLoader AS (n:int, d:double)", "1;2,5\n3;4\n5;6,5\n", "by semicolons", (3, 1)),
        ("AS (a:int, b:int)", '{"a":1,"b":2}\n', "load it with JsonLoader", (1, 1)),
        ("USING CSVLoader('-decimal .') AS (d:double)", "$1\n$\n", "not a double", (1, 2)),
        ("AS (d:bigdecimal)", "1.5\n\n2,5\n", "`-decimal ,`", (1, 3)),
        ("USING TextLoader", b"ok\ncaf\xe9\n", "not UTF-8", (1, 2)),
        ("USING TextLoader('-encoding ascii')", b"ok\ncaf\xe9\n", "not ascii", (1, 2)),
        ("AS (a:int, b:int)", gzip.compress(b"1\t2\n", mtime=0), "end its name with `.gz`", (1, 1)),
    ],
)
def test_one_warning_for_one_cause(clauses, data, cause, found):
    source = source_of(clauses)
    for cuts in ((), range(50)):
        ((message, count_and_line),) = load(data, source, cuts).warnings.items()
        assert (cause in message, count_and_line) == (True, found), message


@pytest.mark.parametrize(
    ("clauses", "data"),
    [
        ("USING CSVLoader('-header') AS (a, n:int)", "city,2024\ny,2\n"),
        ("USING PigStorage('||') AS (a, b)", "a||b\nc||d\n"),
        ("AS (line:chararray)", "Hello, world\n\nOne, two\n"),
        ("", "a\n\nb\tc\td\n1\n"),
        ("USING CSVLoader AS (n:int, s)", "1,2;3\n4,5;6\n"),
        ("AS (json:chararray)", '{"a":1,"b":2}\n'),
        ("AS (a:int)", "1\tmore\n\n2\tmore\n"),
        ("AS (a:int, b)", "1\tx\tmore\n2\ty\tmore\n"),
        ("AS (s:chararray, n:int)", 'ann\t\n"Hi", she said\t-1\nbo\t+2\n5" disk\t3\n'),
        ("AS (a:chararray, b:chararray)", "red\tapple\ngreen\tpear\nblue\tplum\n"),
        ("USING PigStorage('\\n') AS (line)", 'a\tb,"c"\n"d"\n'),
        ("USING PigStorage('\\u0000') AS (a, b)", "1\x002\n3\x004\n"),
        ("USING CSVExcelStorage AS (a:int, b:double)", '1,\n"","2.5"\n'),
    ],
)
def test_a_clean_file_gives_no_warning(clauses, data):
    assert load(data, clauses).warnings == {}


def test_other_formats_are_named():
    parquet, workbook = io.BytesIO(), io.BytesIO()
    pq.write_table(pa.table({"a": [1]}), parquet)
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    for file, words in ((parquet, "ParquetLoader"), (workbook, "save the sheet as CSV")):
        for clauses in ("AS (a:int, b)", "USING CSVLoader", "USING TextLoader", "USING JsonLoader('a:int')"):
            assert [words in message for message in load(file.getvalue(), clauses, [40]).warnings] == [True]


@pytest.mark.parametrize("loader", ["PigStorage", "CSVExcelStorage"])
@pytest.mark.parametrize(
    ("separator", "data"),
    [("||", b"a||b|c\n"), ("→", "a→b|c\n".encode()), ("§", "a§b|c\n".encode()), ("þ", b"a\xfeb|c\n")],
)
def test_separators(loader, separator, data):
    loaded = load(data, f"USING {loader}('{separator}')")
    assert (loaded.rows, loaded.warnings) == ([(b"a", b"b|c")], {})


def test_a_long_separator_within_quotes():
    assert load('"a||b"||c\n', "USING CSVExcelStorage('||')").rows == [(b"a||b", b"c")]


@pytest.mark.parametrize("encoding", ["shift_jis", "gbk", "utf-16-be", "iso2022_jp"])
def test_an_encoding_whose_characters_may_hold_the_separators_byte(encoding):
    source = source_of(f"USING PigStorage('|', '-encoding {encoding}')")
    assert load("ポ|表\n東|京\n".encode(encoding), source, range(30)).rows == [
        ("ポ".encode(), "表".encode()),
        ("東".encode(), "京".encode()),
    ]


def test_fields_by_name_after_excels_hint():
    data = 'sep=;\r\nExtra;"Unit Price";ID \r\nx;1,5;7\r\n'
    loaded = load(data, "USING CSVLoader('-byName -decimal ,') AS (id:int, unit_price:double)", range(40))
    assert (loaded.rows, loaded.warnings) == ([(b"7", b"1.5")], {})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("A title\n\nid,n\n1,2\n", "use the option `-skip 2`"),
        ("id;n\n1;2\n", "use the separator ';'"),
        ("x\n1\n", "AS"),
    ],
)
def test_a_header_with_none_of_the_names(data, words):
    with pytest.raises(TaskError, match=f"line 1 has none of the declared names.*{words}"):
        load(data, "USING CSVLoader('-byName') AS (id, n)")


def test_a_record_delimiter_written_as_an_escape():
    loaded = load("a\x02b", source_of("", {"textinputformat.record.delimiter": r"\u0002"}))
    assert (loaded.rows, ["no escapes" in message for message in loaded.warnings]) == ([(b"a\x02b",)], [True])


def test_a_header_cell_of_two_lines():
    source = "USING CSVExcelStorage(',', 'YES_MULTILINE', 'UNIX', 'SKIP_INPUT_HEADER')"
    assert load('"unit\r\nprice",n\r\n1,2\r\n', source).rows == [(b"1", b"2")]


def test_an_unclosed_quote_names_its_line():
    with pytest.raises(TaskError, match="the double quote on line 4 is never closed"):
        load('h\n"a\nb",1\nc,"d\ne,f\n', "USING CSVExcelStorage(',', 'YES_MULTILINE', '-header')")


@pytest.mark.parametrize(
    ("suffix", "pack"),
    [
        ("gz", gzip.compress),
        ("bz2", bz2.compress),
        ("deflate", zlib.compress),
        ("zst", lambda data: pa.compress(data, "zstd", asbytes=True)),
    ],
)
def test_a_truncated_archive_fails_wherever_it_is_cut(suffix, pack):
    source, archive = source_of(""), pack(CLEAN.encode())
    for data in [(archive * 2)[:end] for end in range(1, 2 * len(archive)) if end != len(archive)]:
        with pytest.raises(TaskError, match="truncated or damaged") as caught:
            load(data, source, path=f"/f.{suffix}")
        assert (caught.value.failure.files, caught.value.failure.may_pass) == ((f"/f.{suffix}",), False)


def test_plain_text_with_an_archives_name():
    with pytest.raises(TaskError, match=re.escape("take `.gz` off its name")):
        load(CLEAN, "", path="/f.gz")
