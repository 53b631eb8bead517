"""The schemas and values of files that Spark, Hive, pandas and DuckDB write. Pig's, unless a test says otherwise."""

import io
import json
import uuid
from datetime import UTC, date, datetime, time
from decimal import Decimal

import cramjam
import duckdb
import pyarrow as pa
import pyorc
import pytest

from tests.formats.binary_files import (
    LOADERS,
    PIGGYBANK,
    array,
    avro_bytes,
    bin_bytes,
    failure,
    flat_file,
    map_of,
    orc_bytes,
    parquet_bytes,
    record,
    shown,
)

MOMENT = datetime(2020, 1, 2, 3, 4, 5, 678901)
DESCRIBED = ["avro", "orc", "parquet"]
NESTED = {
    "l": pa.array([[1, None], []]),
    "ls": pa.array([[{"a": 1, "b": "x"}, None], None]),
    "ll": pa.array([[[1], [2, 3]], None]),
    "m": pa.array([[(7, [1])], None], pa.map_(pa.int32(), pa.list_(pa.int32()))),
    "s": pa.array([{"a": 1}, None]),
}


def test_parquet_scalars(sites):
    columns = {
        "i8": pa.array([-1], pa.int8()),
        "u16": pa.array([65535], pa.uint16()),
        "half": pa.array([1.5], pa.float32()).cast(pa.float16()),
        "day": [MOMENT.date()],
        "clock": [time(0, 0, 1)],
        "nanos": pa.array([MOMENT], pa.timestamp("ns", "UTC")),
        "kind": pa.array(["grüße"]).dictionary_encode(),
        "large": pa.array(["東京"], pa.large_string()),
        "fixed": pa.array([b"ab"], pa.binary(2)),
        "nothing": [None],
        "first name": [True],
    }
    sites.write("a/in", parquet_bytes(columns))
    assert shown(sites, "'in' USING ParquetLoader()") == (
        "{i8: int,u16: int,half: float,day: int,clock: long,nanos: long,kind: chararray,large: chararray,"
        "fixed: bytearray,nothing: int,first name: boolean}",
        ["(-1,65535,1.5,18263,1000000,1577934245678901000,grüße,東京,ab,,true)"],
    )


def test_parquet_values_that_pig_would_garble_are_exact(sites):
    columns = {
        "u32": pa.array([4_000_000_000], pa.uint32()),
        "small": pa.array([1], pa.uint64()),
        "u64": pa.array([2**64 - 1], pa.uint64()),
        "price": pa.array([Decimal("10.50")], pa.decimal128(9, 2)),
        "forever": pa.array([datetime(9999, 12, 31)], pa.timestamp("us")),
    }
    sites.write("a/in", parquet_bytes(columns, store_decimal_as_integer=True, use_deprecated_int96_timestamps=True))
    assert shown(sites, "'in' USING ParquetLoader()") == (
        "{u32: long,small: long,u64: biginteger,price: bigdecimal,forever: datetime}",
        ["(4000000000,1,18446744073709551615,10.50,9999-12-31T00:00:00.000Z)"],
    )


def test_parquet_nests_as_pig_does(sites):
    sites.write("a/in", parquet_bytes(NESTED))
    assert shown(sites, "'in' USING org.apache.parquet.pig.ParquetLoader()") == (
        "{l: {list: (element: long)},ls: {list: (element: (a: long,b: chararray))},"
        "ll: {list: (element: {list: (element: long)})},m: map[{list: (element: int)}],s: (a: long)}",
        ["({(1),()},{((1,x)),()},{({(1)}),({(2),(3)})},[7#{(1)}],(1))", "({},,,,)"],
    )


@pytest.mark.parametrize(
    "using", ["ParquetLoader() AS (ls:{(a:int, b:chararray)})", "ParquetLoader('ls:{(a:int, b:chararray)}')"]
)
def test_a_list_of_structs_may_be_declared_as_a_plain_bag(sites, using):
    sites.write("a/in", parquet_bytes({"ls": [[{"a": 1, "b": "x,y"}, {"a": 2, "b": None}]]}))
    assert shown(sites, f"'in' USING {using}", "b = FOREACH a GENERATE FLATTEN(ls);")[1] == ["(1,x,y)", "(2,)"]


def test_a_file_from_duckdb(sites):
    query = "SELECT 1::TINYINT AS n, 'x'::ENUM('x') AS e, [1, 2] AS l, MAP {'k': 1.5::DOUBLE} AS m, 2.5 AS d"
    duckdb.sql(query).write_parquet(str(sites.folder / "a/in"))
    assert shown(sites, "'in' USING parquet.pig.ParquetLoader()")[1] == ["(1,x,{(1),(2)},[k#1.5],2.5)"]


def test_a_requested_parquet_schema_picks_and_casts(sites):
    sites.write("a/in", parquet_bytes({"n": [1], "ts": [MOMENT], "s": [{"a": 1, "b": "x"}]}))
    requested = "s:(b:chararray), ts:chararray, absent:int, n:double"
    assert shown(sites, f"'in' USING ParquetLoader('{requested}')") == (
        "{s: (b: chararray),ts: chararray,absent: int,n: double}",
        ["((x),1577934245678901,,1.0)"],
    )
    assert shown(sites, "'in' USING ParquetLoader('x:int, y:datetime', 'true')")[1] == ["(1,2020-01-02T03:04:05.678Z)"]
    warned = sites.command("submit", "a = LOAD 'in' USING ParquetLoader('N:int'); DUMP a;").err
    assert "no field `N`" in warned


def test_a_declared_datetime_heeds_the_unit_in_the_file(sites):
    before_1970 = datetime(1969, 12, 31, 23, 59, 59, 999999, UTC)
    sites.write("a/parquet", parquet_bytes({"d": [date(2020, 1, 2)], "t": [before_1970]}))
    types = {"d": {"type": "int", "logicalType": "date"}, "t": {"type": "long", "logicalType": "timestamp-micros"}}
    sites.write("a/avro", avro_bytes(record("r", **types), [{"d": date(2020, 1, 2), "t": before_1970}]))
    for kind in ("parquet", "avro"):
        assert shown(sites, f"'{kind}' USING {LOADERS[kind]}") == ("{d: int,t: long}", ["(18263,-1)"])
        rows = shown(sites, f"'{kind}' USING {LOADERS[kind]} AS (d:datetime, t:datetime)")[1]
        assert rows == ["(2020-01-02T00:00:00.000Z,1969-12-31T23:59:59.999Z)"]


def test_orc_types(sites):
    columns = {
        "_col0": pa.array([-1, None], pa.int16()),
        "day": [MOMENT.date(), date(9999, 12, 31)],
        "ts": [MOMENT, None],
        "a.b": pa.array([Decimal("10.50"), Decimal("100.00")], pa.decimal128(9, 2)),
        "tiny": pa.array([Decimal(0), Decimal("1E-7")], pa.decimal128(38, 18)),
    }
    sites.write("a/in", orc_bytes(columns | NESTED))
    assert shown(sites, "'in' USING OrcStorage()") == (
        "{_col0: int,day: datetime,ts: datetime,a.b: bigdecimal,tiny: bigdecimal,l: {(long)},"
        "ls: {(a: long,b: chararray)},ll: {({(long)})},m: map[{(int)}],s: (a: long)}",
        [
            "(-1,2020-01-02T00:00:00.000Z,2020-01-02T03:04:05.678Z,10.5,0,"
            "{(1),()},{(1,x),()},{({(1)}),({(2),(3)})},[7#{(1)}],(1))",
            "(,9999-12-31T00:00:00.000Z,,100,1E-7,{},,,,)",
        ],
    )


def test_orc_timestamps_beyond_the_range_of_nanoseconds(sites):
    sites.write("a/in", orc_bytes({"ts": [datetime(9999, 12, 31, 23, 59, 59, 999000), datetime(1600, 1, 1), MOMENT]}))
    assert shown(sites, "'in' USING OrcStorage()")[1] == [
        "(9999-12-31T23:59:59.999Z)",
        "(1600-01-01T00:00:00.000Z)",
        "(2020-01-02T03:04:05.678Z)",
    ]


def test_orc_from_hive_with_its_own_text_types_and_far_dates_within_a_struct(sites):
    forever = datetime(9999, 12, 31, tzinfo=UTC)
    schema = "struct<c:char(3),v:varchar(5),valid:struct<to:timestamp,days:array<date>>,m:map<string,decimal(5,2)>>"
    with pyorc.Writer(file := io.BytesIO(), schema) as writer:
        writer.write(("é", "ab", (forever, [forever.date()]), {"k": Decimal("1.50")}))
    sites.write("a/in", file.getvalue())
    assert shown(sites, "'in' USING OrcStorage()") == (
        "{c: chararray,v: chararray,valid: (to: datetime,days: {(datetime)}),m: map[bigdecimal]}",
        ["(é  ,ab,(9999-12-31T00:00:00.000Z,{(9999-12-31T00:00:00.000Z)}),[k#1.5])"],
    )
    assert shown(sites, "'in' USING OrcStorage()", "b = FOREACH a GENERATE c, SIZE(c);")[1] == ["(é  ,3)"]


def test_datetimes_are_in_the_default_time_zone(sites):
    sites.write("a/in", orc_bytes({"ts": [MOMENT, None, MOMENT.replace(month=7)]}))
    rows = shown(sites, "'in' USING OrcStorage()", "SET pig.datetime.default.tz 'Europe/Paris'; b = a;")[1]
    assert rows == ["(2020-01-02T04:04:05.678+01:00)", "()", "(2020-07-02T05:04:05.678+02:00)"]


def test_the_last_of_a_repeated_map_key_wins(sites):
    maps = pa.array([[("k", 1), ("j", 2), ("k", 3)], None, [("k", 4)]], pa.map_(pa.string(), pa.int32()))
    sites.write("a/in", parquet_bytes({"m": maps}))
    rows = shown(sites, "'in' USING ParquetLoader()", "b = FOREACH a GENERATE m#'k', SIZE(m);")[1]
    assert rows == ["(3,2)", "(,)", "(4,1)"]


def test_avro_types(sites):
    schema = record(
        "top",
        u=["null", "int", "string", "double"],
        e={"type": "enum", "name": "E", "symbols": ["A"]},
        l=array("int"),
        lr=array(["null", record("r", a="int", b="string")]),
        ll=array(array("int")),
        m=map_of("r"),
        price={"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2},
        id={"type": "string", "logicalType": "uuid"},
    )
    inner = {"a": 1, "b": "x"}
    row = {"e": "A", "l": [1, 2], "lr": [inner, None], "ll": [[1], []], "m": {"k": inner}, "price": Decimal("-1.50")}
    sites.write("a/in", avro_bytes(schema, [row | {"u": u, "id": uuid.UUID(int=1)} for u in (1, "s", 1e10, None)]))
    rest = f"A,{{(1),(2)}},{{(1,x),()}},{{({{(1)}}),({{}})}},[k#(1,x)],-1.50,{uuid.UUID(int=1)}"
    assert shown(sites, "'in' USING AvroStorage()") == (
        "{u: bytearray,e: chararray,l: {(int)},lr: {r: (a: int,b: chararray)},ll: {array: (array: {(int)})},"
        "m: map[(a: int,b: chararray)],price: bigdecimal,id: chararray}",
        [f"({u},{rest})" for u in ("1", "s", "1.0E10", "")],
    )


@pytest.mark.parametrize(
    ("using", "schema", "value", "described", "row"),
    [
        ("AvroStorage()", array("int"), [1, 2], "{array: {(int)}}", "({(1),(2)})"),
        (f"{PIGGYBANK}()", ["null", "int"], 1, "{FIELD: int}", "(1)"),
        (
            f"{PIGGYBANK}('no_schema_check')",
            record("r", l=array("int"), m=map_of("int")),
            {"l": [1], "m": {"k": 2}},
            "{l: {PIG_WRAPPER: (ARRAY_ELEM: int)},m: map[]}",
            "({(1)},[k#2])",
        ),
        (
            "AvroStorage('', '-r')",
            record("node", v="int", next=["null", "node"]),
            {"v": 1, "next": {"v": 2, "next": {"v": 3, "next": None}}},
            "{v: int,next: ()}",
            "(1,(2,(3,)))",
        ),
        (
            "AvroStorage('', '-r')",
            record("tree", s="string", kids=array("tree")),
            {"s": "a", "kids": [{"s": "b)", "kids": [{"s": "c", "kids": []}]}]},
            "{s: chararray,kids: {tree: ()}}",
            "(a,{(b),{(c,{})})})",
        ),
        ("AvroStorage()", record("r"), {}, "Schema for b unknown.", "()"),
        ("AvroStorage()", record("r", u=["int", array("float")]), {"u": [0.1]}, "{u: bytearray}", "({(0.1)})"),
    ],
)
def test_avro_of_other_shapes(sites, using, schema, value, described, row):
    sites.write("a/in", avro_bytes(schema, [value]))
    assert shown(sites, f"'in' USING {using}") == (described, [row])


@pytest.mark.parametrize(
    "using", ["AvroStorage('{}')", "AvroStorage('', '-f wanted.avsc')", PIGGYBANK + "('schema', '{}')"]
)
def test_an_avro_reader_schema_has_defaults_aliases_and_promotions(sites, using):
    sites.write("a/in", avro_bytes(record("r", a="int", b="string"), [{"a": 1, "b": "x"}]))
    fields = [{"name": "c", "type": "int", "default": 7}, {"name": "z", "type": "double", "aliases": ["a"]}]
    sites.write("a/wanted.avsc", wanted := json.dumps({"type": "record", "name": "other", "fields": fields}))
    assert shown(sites, f"'in' USING {using.format(wanted)}") == ("{c: int,z: double}", ["(7,1.0)"])


def test_every_codec(sites):
    columns, schema = {"n": [1]}, record("r", n="long")
    files = {
        "parquet": [
            parquet_bytes(columns, compression=each) for each in ("none", "snappy", "gzip", "brotli", "lz4", "zstd")
        ],
        "orc": [orc_bytes(columns, compression=each) for each in ("uncompressed", "snappy", "zlib", "lz4", "zstd")],
        "avro": [avro_bytes(schema, [{"n": 1}], codec=each) for each in ("null", "snappy", "deflate", "bzip2", "xz")],
    }
    sync, block = b"0123456789abcdef", bytes(cramjam.zstd.compress(b"\x02"))
    header = avro_bytes(schema, [], sync_marker=sync).replace(b"\x08null", b"\x12zstandard")
    files["avro"].append(header + bytes([2, 2 * len(block)]) + block + sync)
    for kind, contents in files.items():
        for number, data in enumerate(contents):
            sites.write(f"a/{kind}/part-{number}", data)
        assert shown(sites, f"'{kind}' USING {LOADERS[kind]}")[1] == ["(1)"] * len(contents)


@pytest.mark.parametrize("kind", LOADERS)
def test_as_renames_and_casts(sites, kind):
    sites.write("a/in", flat_file(kind, {"n": [1.9], "s": ["12"], "kept": [0.5]}))
    assert shown(sites, f"'in' USING {LOADERS[kind]} AS (x:int, y:long, z)") == (
        "{x: int,y: long,z: double}",
        ["(1,12,0.5)"],
    )


@pytest.mark.parametrize("kind", DESCRIBED)
@pytest.mark.parametrize("second", ["a/in/2", "b/in/2"])
def test_files_are_matched_by_name(sites, kind, second):
    sites.write("a/in/1", flat_file(kind, {"id": pa.array([1], pa.int32()), "old": ["x"], "score": [2]}))
    sites.write(second, flat_file(kind, {"score": [2.5], "new": ["y"], "id": [2**40]}))
    paths = "in" if second.startswith("a") else "hdfs://a/in,hdfs://b/in"
    schema, rows = shown(sites, f"'{paths}' USING {LOADERS[kind]}")
    assert schema == "{id: long,old: chararray,score: double,new: chararray}"
    assert sorted(rows) == ["(1,x,2.0,)", "(1099511627776,,2.5,y)"]
    assert sorted(shown(sites, f"'{paths}' USING {LOADERS[kind]}", "b = FOREACH a GENERATE new;")[1]) == ["()", "(y)"]


@pytest.mark.parametrize("kind", DESCRIBED)
def test_files_that_disagree_on_a_type_are_named(sites, kind):
    sites.write("a/in/1", flat_file(kind, {"other": [1]}))
    sites.write("a/in/2", flat_file(kind, {"id": [1]}))
    sites.write("a/in/3", flat_file(kind, {"id": ["x"]}))
    sites.write("b/in", flat_file(kind, {"id": ["x"]}))
    for paths in ("in", "hdfs://b/in,hdfs://a/in"):
        message = failure(sites, f"a = LOAD '{paths}' USING {LOADERS[kind]}; STORE a INTO 'out';", 2)
        assert "`id` is of type chararray in `/in/3`, but long in `/in/2`" in message
    message = failure(sites, f"a = LOAD 'in/2,hdfs://b/in' USING {LOADERS[kind]}; STORE a INTO 'out';", 2)
    assert "`id` is of type chararray in the files at site `b`, but long" in message


def test_nested_fields_null_columns_and_time_units_are_matched_too(sites):
    old = {"s": [{"a": 1}], "l": [[1]], "none": [None], "ts": pa.array([MOMENT], pa.timestamp("us"))}
    new = {"s": [{"b": "x", "a": 2}], "l": [[2.5]], "none": [["y"]], "ts": pa.array([1000], pa.timestamp("ms"))}
    sites.write("a/in/1", parquet_bytes(old, use_compliant_nested_type=False))
    sites.write("a/in/2", parquet_bytes(new))
    assert shown(sites, "'in' USING ParquetLoader()")[1] == [
        "((1,),{(1.0)},,2020-01-02T03:04:05.678Z)",
        "((2,x),{(2.5)},{(y)},1970-01-01T00:00:01.000Z)",
    ]


def test_older_avro_files_take_the_order_and_defaults_of_newer_ones(sites):
    sites.write("a/in/1", avro_bytes(record("r", b="int"), [{"b": 1}]))
    newer = record("r", a={"type": array("string"), "default": ["none"]}, b="int")
    sites.write("a/in/2", avro_bytes(newer, [{"a": [], "b": 2}]))
    assert shown(sites, "'in' USING AvroStorage()") == ("{a: {(chararray)},b: int}", ["({(none)},1)", "({},2)"])


def test_text_that_is_not_utf8_is_mended_as_in_java(sites):
    sites.write("a/in", parquet_bytes({"s": pa.array([b"caf\xe9"]).view(pa.string())}, write_statistics=False))
    assert shown(sites, "'in' USING ParquetLoader()")[1] == ["(caf\ufffd)"]


@pytest.mark.parametrize("kind", LOADERS)
def test_inputs_with_no_rows(sites, kind):
    sites.write("a/folder/_SUCCESS", "")
    sites.write("a/parts/0", "")
    sites.write("a/parts/1", flat_file(kind, {"n": pa.array([], pa.int64())}))
    for path in ("folder", "parts"):
        assert shown(sites, f"'{path}' USING {LOADERS[kind]}")[1] == []
    assert shown(sites, f"'folder' USING {LOADERS[kind]} AS (n:int)") == ("{n: int}", [])
    sites.write("a/parts/2", flat_file(kind, {"n": [1]}))
    assert shown(sites, f"'parts' USING {LOADERS[kind]}")[1] == ["(1)"]


def test_binstorage_takes_its_types_from_the_first_record(sites):
    rows = [(1, None, (1, b"a"), [("x",), ("y",)], {"k": 1}), (2, 5, None, [], {"k": (1.5, [("z",)])})]
    sites.write("a/in", bin_bytes(rows))
    assert shown(sites, "'in' USING BinStorage()") == (
        "{int,bytearray,(int,bytearray),{(chararray)},map[]}",
        ["(1,,(1,a),{(x),(y)},[k#1])", "(2,5,,{},[k#(1.5,{(z)})])"],
    )


def test_binstorage_at_several_sites(sites):
    sites.write("a/in", bin_bytes([(1, 2)]))
    sites.write("b/in", bin_bytes([(None, "x"), (3, "y")]))
    sites.write("c/in/_SUCCESS", "")
    schema, rows = shown(sites, "'hdfs://c/in,hdfs://a/in,hdfs://b/in' USING BinStorage()")
    assert (schema, sorted(rows)) == ("{int,bytearray}", ["(,x)", "(1,2)", "(3,y)"])


def test_binstorage_keeps_ragged_rows_and_mixed_types(sites):
    sites.write("a/ragged", bin_bytes([(1,), ("x", 2.5, (3,)), ()]))
    assert shown(sites, "'ragged' USING BinStorage()")[1] == ["(1)", "(x,2.5,(3))", "()"]
    sites.write("a/mixed", bin_bytes([(1,), ("7",), (2**32 + 5,), (1e10,), (b"8",)]))
    assert shown(sites, "'mixed' USING BinStorage()")[1] == ["(1)", "(7)", "(4294967301)", "(1.0E10)", "(8)"]
    assert shown(sites, "'mixed' USING BinStorage() AS (n:int)")[1] == ["(1)", "(7)", "(5)", "(2147483647)", "(8)"]


@pytest.mark.parametrize("late", [(1.5, "x"), (1, "x", "more")])
def test_a_late_binstorage_record_of_another_shape_is_not_cut_to_fit(sites, late):
    sites.write("a/in", bin_bytes([(1, "x" * 1000)] * 200 + [late]))
    message = failure(sites, "a = LOAD 'in' USING BinStorage(); STORE a INTO 'out';", 1)
    assert "`/in` has a" in message
    assert "with AS" in message
