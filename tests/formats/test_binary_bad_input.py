"""Scripts and files that are wrong get a message with the place and the fix."""

import gzip
import json

import pytest

from tests.formats.binary_files import LOADERS, PIGGYBANK, STORERS, failure, flat_file, record, shown

COLUMNS = {"n": list(range(100)), "s": [f"row {n}" for n in range(100)]}
PAIR = json.dumps(record("r", a="int", b="int"))


def problem(sites, load):
    """Whether it is found before the run or during it."""
    finished = sites.command("submit", f"a = LOAD {load}; STORE a INTO 'out';")
    assert finished.status in (1, 2)
    assert "Traceback" not in finished.err
    assert not (sites.folder / "a/out").exists()
    return finished.err


@pytest.mark.parametrize("kind", LOADERS)
def test_a_truncated_file_is_named(sites, kind):
    whole = flat_file(kind, COLUMNS)
    sites.write("a/in/1", whole)
    sites.write("a/in/2", whole[:-3])
    message = problem(sites, f"'in' USING {LOADERS[kind]}")
    assert "`/in/2` is a" in message
    assert "cut short or damaged" in message


@pytest.mark.parametrize("kind", LOADERS)
def test_a_file_of_another_format_suggests_its_loader(sites, kind):
    other = "avro" if kind == "parquet" else "parquet"
    hints = {
        flat_file(other, COLUMNS): f"USING {LOADERS[other]}",
        b"a,b\n": "PigStorage",
        gzip.compress(b"a"): "unpack",
    }
    for data, hint in hints.items():
        sites.write("a/in", data)
        message = problem(sites, f"'in' USING {LOADERS[kind]} AS (n, s)")
        assert "`/in` is" in message
        assert hint in message


def test_piggybank_may_skip_bad_files(sites):
    sites.write("a/in/1", "not Avro")
    sites.write("a/in/2", flat_file("avro", {"n": [1]}))
    finished = sites.command("submit", f"a = LOAD 'in' USING {PIGGYBANK}('ignore_bad_files'); DUMP a;")
    assert finished.out == "(1)\n"
    assert "`/in/1`" in finished.err


@pytest.mark.parametrize(
    ("using", "message"),
    [
        ("ParquetLoader() AS (n)", "this names 1 field, but the value has 2"),
        ("ParquetLoader() AS (n:{(x:int)}, s)", "cannot cast a long"),
        ("ParquetLoader('n int')", "this is not a schema"),
        ("ParquetLoader('()')", "this is not a schema"),
        ("ParquetLoader('n); DUMP requested; --')", "this is not a schema"),
        ("""AvroStorage('{"type": "fixed", "name": "f", "size": "4"}')""", "is not a number of bytes"),
        ("ParquetStorer()", "load with `ParquetLoader()`"),
        ("BinStorage('com.example.Caster')", "is not supported"),
        ('AvroStorage(\'{"type": "nope"}\')', "there is no type `nope`"),
        ("AvroStorage('', '-f absent.avsc')", "absent.avsc"),
        ("AvroStorage('', '-c com.example.User')", "is not supported"),
        ("AvroStorage('-d')", "options second"),
        ("AvroStorage('', '-x')", "has no option `-x`"),
        (f"{PIGGYBANK}('shema', 'x')", "has no parameter `shema`"),
    ],
)
def test_a_wrong_loader(sites, using, message):
    sites.write("a/in", flat_file("parquet", COLUMNS))
    assert message in failure(sites, f"a = LOAD 'in' USING {using}; STORE a INTO 'out';", 2)


@pytest.mark.parametrize(
    ("relation", "using", "message"),
    [
        *(("LOAD 'in'", STORERS[kind], "this relation has no schema") for kind in ("avro", "orc", "parquet")),
        ("LOAD 'in' AS (b:{})", "OrcStorage()", "the fields within `b` are unknown"),
        ("LOAD 'in' AS (x:bigdecimal)", "AvroStorage()", "cast it to chararray or double"),
        ("FOREACH (LOAD 'in' AS (t:(x:int))) GENERATE FLATTEN(t)", "AvroStorage()", "AvroStorage('', '-d')"),
        ("LOAD 'in' AS (x:int)", f"AvroStorage('{PAIR}')", "has 2 fields for the relation, which has 1"),
        ("LOAD 'in' AS (x:int, y:chararray)", f"AvroStorage('{PAIR}')", "`b` is a chararray"),
        ("LOAD 'in' AS (x:int)", "OrcStorage('-c LZO')", "`LZO` is not supported"),
        ("LOAD 'in' AS (x:int)", "OrcStorage('-s big')", "must be a whole number"),
        ("LOAD 'in' AS (x:int)", "OrcStorage('-c')", "needs a value"),
        ("LOAD 'in' AS (x:int)", "ParquetLoader()", "store with `ParquetStorer()`"),
    ],
)
def test_what_cannot_be_stored_is_refused_before_the_run(sites, relation, using, message):
    sites.write("a/in", "1\n")
    assert message in failure(sites, f"a = {relation}; STORE a INTO 'out' USING {using};", 2)


def test_a_field_of_another_kind_than_requested(sites):
    sites.write("a/in", flat_file("parquet", COLUMNS))
    assert "`/in` has a field `n`" in problem(sites, "'in' USING ParquetLoader('n:(x:int)')")
    assert len(shown(sites, "'in' USING ParquetLoader('n')")[1]) == 100
