"""What other tools find in stored files, and what the product reads back."""

import json
from datetime import UTC, datetime
from decimal import Decimal

import duckdb
import fastavro
import pyarrow.parquet as pq
import pyorc
import pytest
from pyarrow import orc

from tests.formats.binary_files import (
    LOADERS,
    PIGGYBANK,
    STORERS,
    array,
    avro_bytes,
    bin_bytes,
    failure,
    only_part,
    record,
    shown,
)

TEXT = "1\t-9223372036854775808\t0.5\t1e100\ttrue\tgrüße\traw\t(1,a)\t{(x,1),(y,)}\t[k#1]\n" + "\t" * 8 + "{}\t\n"
SCHEMA = (
    "i:int, l:long, f:float, d:double, y:boolean, s:chararray, r, t:(x:int, z:chararray), "
    "b:{p:(k:chararray, n:int)}, m:[int]"
)
DUMPED = ["(1,-9223372036854775808,0.5,1.0E100,true,grüße,raw,(1,a),{(x,1),(y,)},[k#1])", "(,,,,,,,,{},)"]
FIRST = {"i": 1, "l": -(2**63), "f": 0.5, "d": 1e100, "y": True, "s": "grüße", "r": b"raw", "t": {"x": 1, "z": "a"}}
RECORDS = [
    FIRST | {"b": [{"k": "x", "n": 1}, {"k": "y", "n": None}], "m": {"k": 1}},
    dict.fromkeys(FIRST) | {"b": [], "m": None},
]


def store(sites, using, text=TEXT, schema=SCHEMA, then="b = a;"):
    sites.write("a/in", text)
    sites.submit(
        f"a = LOAD 'in' {schema and f'AS ({schema})'}; {then} STORE b INTO 'out' USING {using};", "--overwrite"
    )
    return only_part(sites, "a/out")


def avro_file(path):
    with path.open("rb") as file:
        reader = fastavro.reader(file)
        return json.loads(reader.metadata["avro.schema"]), list(reader), reader.codec


@pytest.mark.parametrize("kind", LOADERS)
def test_every_type_reads_back(sites, kind):
    part = store(sites, STORERS[kind])
    assert part.name == "part-m-00000" + {"avro": ".avro", "parquet": ".parquet"}.get(kind, "")
    assert shown(sites, f"'out' USING {LOADERS[kind]}")[1] == DUMPED
    if kind == "avro":
        assert avro_file(part)[1] == RECORDS
    elif kind != "bin":
        assert (pq if kind == "parquet" else orc).read_table(part).to_pylist(maps_as_pydicts="strict") == RECORDS


@pytest.mark.parametrize("kind", LOADERS)
def test_a_script_loads_what_it_has_stored(sites, kind):
    sites.write("b/in", "2\t{(x)}\n1\t{(y),(z)}\n")
    script = f"""a = LOAD 'hdfs://b/in' AS (n:int, b:{{(s:chararray)}});
    STORE a INTO 'hdfs://c/kept' USING {STORERS[kind]};
    kept = LOAD 'hdfs://c/kept' USING {LOADERS[kind]};
    flat = ORDER (FOREACH kept GENERATE $0 / 2, FLATTEN($1)) BY $1 DESC PARALLEL 2;
    DUMP flat;"""
    assert sites.command("submit", script).out == "(0,z)\n(0,y)\n(1,x)\n"


def test_bags_within_bags_and_maps_in_parquet(sites):
    schema = "{b: {t: (n: int,c: {(s: chararray)})},m: map[{(u: (x: int))}]}"
    part = store(sites, "ParquetStorer()", "{(1,{(a),(b)}),(2,{})}\t[k#{((3))}]\n", schema[1:-1])
    assert shown(sites, "'out' USING ParquetLoader()") == (schema, ["({(1,{(a),(b)}),(2,{})},[k#{((3))}])"])
    assert duckdb.sql("SELECT b[2].n, len(b[1].c) FROM read_parquet(?)", params=[str(part)]).fetchall() == [(2, 2)]


@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("bin", "(2020-01-02T03:04:05.678-02:30,-128,1.50)"),
        ("orc", "(2020-01-02T05:34:05.678Z,-128,1.5)"),
        ("parquet", "(2020-01-02T05:34:05.678Z,-128,1.5)"),
    ],
)
def test_datetimes_and_big_numbers(sites, kind, row):
    store(
        sites, STORERS[kind], "2020-01-02T03:04:05.678-02:30\t-128\t1.50\n\n", "d:datetime, i:biginteger, x:bigdecimal"
    )
    assert shown(sites, f"'out' USING {LOADERS[kind]}")[1] == [row, "(,,)"]


@pytest.mark.parametrize("kind", ["orc", "parquet"])
def test_a_decimal_that_does_not_fit_is_not_lost_in_silence(sites, kind):
    script = f"a = LOAD 'in' AS (x:bigdecimal); STORE a INTO 'out' USING {STORERS[kind]};"
    sites.write("a/in", "1E+20\n")
    assert "`x` has the value 1E+20" in failure(sites, script, 1)
    sites.write("a/in", "0.1234567890123456785\n")
    assert "`x` was rounded to 18 places" in sites.command("submit", script).err
    assert shown(sites, f"'out' USING {LOADERS[kind]}")[1] == ["(0.123456789012345679)"]


def test_orc_times_before_1970_have_the_fraction_that_java_wants(sites):
    text = "2020-01-01T00:00:00.5Z\n" * 20_000 + "1960-01-02T03:04:05.678Z\n"
    sites.write("a/in", text)
    sites.submit("a = LOAD 'in' AS (d:datetime); b = FOREACH a GENERATE {(d)}; STORE b INTO 'out' USING OrcStorage();")
    found = []
    for part in sorted((sites.folder / "a/out").glob("part-*")):
        with part.open("rb") as file:
            found += pyorc.Reader(file, converters={pyorc.TypeKind.TIMESTAMP: SecondsAndNanos})
    assert found == [([(1577836800, 500_000_000)],)] * 20_000 + [([(-315521755, 678_000_000)],)]


class SecondsAndNanos(pyorc.converters.TimestampConverter):
    @staticmethod
    def from_orc(seconds, nanoseconds, timezone):
        return seconds, nanoseconds


def test_binstorage_byte_for_byte(sites):
    part = store(sites, "BinStorage()", "1\tx\t{(2.5)}\t[k#v]\n\n", "i:int, s:chararray, b:{(d:double)}, m:[]")
    assert part.read_bytes() == bin_bytes([(1, "x", [(2.5,)], {"k": b"v"}), (None,) * 4])
    assert store(sites, "BinStorage()", "a\t\tc\nd\n", "").read_bytes() == bin_bytes([(b"a", None, b"c"), (b"d",)])
    part = store(sites, "BinStorage()", "x" * 65535, "s:chararray")
    assert part.read_bytes()[8:13] == b"\x3c\0\0\xff\xff"
    assert shown(sites, "'out' USING BinStorage()", "b = FOREACH a GENERATE SIZE($0);")[1] == ["(65535)"]


@pytest.mark.parametrize("kind", LOADERS)
def test_an_empty_relation_keeps_its_schema(sites, kind):
    store(sites, STORERS[kind], "1\t{(a)}\n", "n:int, b:{(s:chararray, t:int)}", "b = FILTER a BY n > 1;")
    schema, rows = shown(sites, f"'out' USING {LOADERS[kind]}")
    assert rows == []
    assert schema.startswith("Schema for b unknown" if kind == "bin" else "{n: int,b: {")


@pytest.mark.parametrize(
    ("using", "loader", "names"),
    [
        ("AvroStorage('', '-d')", "AvroStorage()", "{a__n: int,pig_output_1: int}"),
        ("OrcStorage()", "OrcStorage()", "{a::n: int,_col1: int}"),
        ("ParquetStorer()", "ParquetLoader()", "{a::n: int,val_0: int}"),
    ],
)
def test_qualified_and_missing_names(sites, using, loader, names):
    then = "c = FOREACH a GENERATE n AS k; b = FOREACH (JOIN a BY n, c BY k) GENERATE a::n, k + 1;"
    store(sites, using, "1\n", "n:int", then)
    assert shown(sites, f"'out' USING {loader}") == (names, ["(1,2)"])


def test_the_avro_schemas_that_pig_makes(sites):
    given = {"text": "1\t{(x)}\t1970-01-01T00:00:01Z\n", "schema": "n:int, b:{(s:chararray)}, d:datetime"}
    schema, records, _ = avro_file(store(sites, "AvroStorage('visit', '-n org.example')", **given))
    bag = ["null", array(record("b", s=["null", "string"]) | {"namespace": ""})]
    assert schema == record("visit", n=["null", "int"], b=bag, d=["null", "long"]) | {"namespace": "org.example"}
    assert records == [{"n": 1, "b": [{"s": "x"}], "d": 1000}]
    schema, _, _ = avro_file(store(sites, f"{PIGGYBANK}('field0', 'NOTNULL', 'field2', 'long')", **given))
    bag = ["null", array(["null", record("TUPLE_1", s=["null", "string"])])]
    assert schema == record("TUPLE_0", n="int", b=bag, d="long")
    assert avro_file(store(sites, f"{PIGGYBANK}()", "1\n", "n:int"))[:2] == (["null", "int"], [1])
    assert avro_file(store(sites, f"{PIGGYBANK}()", "(1)\n", "t:(n:int)"))[1] == [{"n": 1}]


GIVEN = record(
    "given",
    id="long",
    colour={"type": "enum", "name": "Colour", "symbols": ["red", "green"]},
    tags=array("string"),
    at={"type": "long", "logicalType": "timestamp-micros"},
    price=[{"type": "bytes", "logicalType": "decimal", "precision": 4, "scale": 2}, "null"],
)
FIELDS = "n:int, c:chararray, b:{(s:chararray)}, d:datetime, x:bigdecimal"


@pytest.mark.parametrize(
    "using",
    [
        f"AvroStorage('{json.dumps(GIVEN)}')",
        "AvroStorage('', '-schemafile given.avsc')",
        "AvroStorage('', '-e hdfs://b/example')",
        f"{PIGGYBANK}('{json.dumps({'index': 1, 'schema': GIVEN})}')",
    ],
    ids=["text", "file", "example", "piggybank"],
)
def test_a_given_avro_schema_takes_fields_by_position(sites, using):
    sites.write("a/given.avsc", json.dumps(GIVEN))
    sites.write("b/example/part-0", avro_bytes(GIVEN, []))
    _, records, _ = avro_file(store(sites, using, "1\tgreen\t{(a),(b)}\t1970-01-01T00:00:01Z\t-1.5\n", FIELDS))
    at = datetime(1970, 1, 1, 0, 0, 1, tzinfo=UTC)
    assert records == [{"id": 1, "colour": "green", "tags": ["a", "b"], "at": at, "price": Decimal("-1.50")}]


def test_a_relation_with_no_schema_can_be_stored_under_a_given_one(sites):
    using = f"AvroStorage('{json.dumps(record('r', n='int', s=['null', 'string']))}')"
    assert avro_file(store(sites, using, "1\tx\n2\n", ""))[1] == [{"n": 1, "s": "x"}, {"n": 2, "s": None}]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("\tred\t{}\t2020-01-01\t1", "`id` is null"),
        ("1\tblue\t{}\t2020-01-01\t1", "`colour` is `blue`"),
        ("1\tred\t{}\t2020-01-01\t100", "`price` is 100"),
        ("1\tred\t{}\t2020-01-01\t0.001", "`price` is 0.001"),
    ],
)
def test_a_value_that_the_given_avro_schema_forbids(sites, row, problem):
    sites.write("a/in", row)
    script = f"a = LOAD 'in' AS ({FIELDS}); STORE a INTO 'out' USING AvroStorage('{json.dumps(GIVEN)}');"
    assert problem in failure(sites, script, 1)


def test_codecs_and_options(sites):
    given = {"text": "{(x)}\n", "schema": "b:{(s:chararray)}"}
    part = store(sites, "ParquetStorer()", **given, then="SET parquet.compression GZIP; b = a;")
    assert pq.read_metadata(part).row_group(0).column(0).compression == "GZIP"
    for codec in ("deflate", "snappy", "bzip2", "xz"):
        then = f"SET mapred.output.compress true; SET avro.output.codec {codec}; b = a;"
        assert avro_file(store(sites, "AvroStorage()", **given, then=then))[1:] == ([{"b": [{"s": "x"}]}], codec)
    file = orc.ORCFile(store(sites, "OrcStorage()", **given))
    assert (file.compression, file.read().to_pylist()) == ("ZLIB", [{"b": ["x"]}])
    file = orc.ORCFile(
        store(sites, "OrcStorage('-c SNAPPY -k --rowIndexStride 2000 -s 10000 -b 1000 -p -v 0.11')", **given)
    )
    assert (file.compression, file.row_index_stride, file.file_version) == ("SNAPPY", 2000, "0.11")
    assert file.read().to_pylist() == [{"b": [{"s": "x"}]}]
