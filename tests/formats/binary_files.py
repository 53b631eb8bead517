"""Typed files as other tools write them, and ways to look at what a script makes of them."""

import io
import struct

import fastavro
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import orc

LOADERS = {"avro": "AvroStorage()", "orc": "OrcStorage()", "parquet": "ParquetLoader()", "bin": "BinStorage()"}
STORERS = LOADERS | {"parquet": "ParquetStorer()"}
PIGGYBANK = "org.apache.pig.piggybank.storage.avro.AvroStorage"
_AVRO_TYPES = {pa.int32(): "int", pa.int64(): "long", pa.float64(): "double", pa.string(): "string"}


def record(name, /, **fields):
    declared = [each if isinstance(each, dict) and "default" in each else {"type": each} for each in fields.values()]
    return {
        "type": "record",
        "name": name,
        "fields": [{"name": key} | each for key, each in zip(fields, declared, strict=True)],
    }


def array(items):
    return {"type": "array", "items": items}


def map_of(values):
    return {"type": "map", "values": values}


def avro_bytes(schema, records, **options):
    fastavro.writer(file := io.BytesIO(), schema, records, **options)
    return file.getvalue()


def parquet_bytes(table, **options):
    pq.write_table(pa.table(table), file := io.BytesIO(), **options)
    return file.getvalue()


def orc_bytes(table, **options):
    orc.write_table(pa.table(table), file := io.BytesIO(), **options)
    return file.getvalue()


def bin_bytes(rows):
    return b"".join(b"\x01\x02\x03" + _datum(tuple(row)) for row in rows)


def _datum(value):
    match value:
        case None:
            return b"\x01"
        case int():
            return struct.pack(">Bi", 10, value) if -(2**31) <= value < 2**31 else struct.pack(">Bq", 15, value)
        case float():
            return struct.pack(">Bd", 25, value)
        case bytes():
            return struct.pack(">Bi", 50, len(value)) + value
        case str():
            return struct.pack(">BH", 55, len(value.encode())) + value.encode()
        case dict():
            return struct.pack(">Bi", 100, len(value)) + b"".join(_datum(k) + _datum(v) for k, v in value.items())
        case tuple():
            return struct.pack(">Bi", 110, len(value)) + b"".join(map(_datum, value))
    return struct.pack(">Bq", 120, len(value)) + b"".join(map(_datum, value))


def flat_file(kind, columns, small_blocks=False):
    table = pa.table(columns)
    if kind == "parquet":
        return parquet_bytes(table, row_group_size=7 if small_blocks else None)
    if kind == "orc":
        return orc_bytes(table, **({"stripe_size": 1, "batch_size": 7} if small_blocks else {}))
    if kind == "bin":
        return bin_bytes(row.values() for row in table.to_pylist())
    schema = record("row", **{field.name: ["null", _AVRO_TYPES[field.type]] for field in table.schema})
    return avro_bytes(schema, table.to_pylist(), sync_interval=50 if small_blocks else 64_000)


def shown(sites, load, then="b = a;"):
    """The schema and the rows of `b`, which follows from the relation `a` that is loaded."""
    finished = sites.command("submit", f"a = LOAD {load}; {then} DESCRIBE b; DUMP b;")
    assert finished.status == 0, finished.err
    schema, *rows = finished.out.splitlines()
    return schema.removeprefix("b: "), rows


def failure(sites, script, status):
    """The message of a script that must fail and leave nothing behind."""
    before = sites.everything()
    finished = sites.command("submit", script)
    assert finished.status == status, finished.err
    assert "Traceback" not in finished.err
    assert sites.everything() == before
    return finished.err


def only_part(sites, folder):
    (part,) = (sites.folder / folder).glob("part-*")
    return part
