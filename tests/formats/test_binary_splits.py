"""Each record is read once wherever a file is cut, with few reads, and damage is never anything but a BadFile."""

import io
import random
from itertools import pairwise

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pigout_streaming.files.interface import Entry
from pigout_streaming.formats import binary
from pigout_streaming.formats.contract import BadFile, Reading
from pigout_streaming.model.binary_formats import Avro, BinStorage, Orc, Parquet
from pigout_streaming.model.stage import UserFiles
from pigout_streaming.model.types import Scalar
from tests.formats.binary_files import avro_bytes, bin_bytes, flat_file, orc_bytes, parquet_bytes, record

FORMATS = {"avro": Avro(), "orc": Orc(), "parquet": Parquet(), "bin": BinStorage(casts=True)}
MARK = 0x0102036E
"""The int whose bytes start a record of BinStorage."""


class Watched(io.BytesIO):
    """Counts the bytes read, and the jumps, each of which would be a request over WebHDFS."""

    bytes_read = jumps = _end = 0

    def read(self, size=-1):
        self.jumps += self.tell() != self._end
        data = super().read(size)
        self.bytes_read, self._end = self.bytes_read + len(data), self.tell()
        return data


class OneFile:
    def __init__(self, data):
        self._data = data

    def open(self, path):
        return io.BytesIO(self._data)


def read(kind, file, cuts=(), gives=(Scalar.LONG, Scalar.CHARARRAY), fields=None):
    source = UserFiles(("/in",), FORMATS[kind], fields or tuple(range(len(gives))), gives)
    for start, end in pairwise([0, *sorted(cuts), len(file.getvalue())]):
        for table in binary.read(Reading(None, file, "/in", start, end, source, lambda *_: None), source.format):
            yield from zip(*table.to_pydict().values(), strict=True)


@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=25)
@given(seed=st.integers(0, 2**32), count=st.integers(0, 120), cuts=st.lists(st.floats(0, 1), max_size=6))
def test_each_record_is_read_once(kind, seed, count, cuts):
    chance = random.Random(seed)
    numbers, texts = [None, 7, -1, *[MARK] * (seed % 2)], [None, "", "é" * 900, *["\x01\x02\x03n\0\0\0\0"] * (seed % 3)]
    rows = [(chance.choice(numbers), chance.choice(texts)) for _ in range(count)]
    columns = {"n": pa.array([n for n, _ in rows], pa.int32()), "s": pa.array([s for _, s in rows], pa.string())}
    data = flat_file(kind, columns, small_blocks=True)
    assert list(read(kind, io.BytesIO(data), [round(cut * len(data)) for cut in cuts])) == rows


@pytest.mark.parametrize("kind", FORMATS)
def test_a_cut_at_every_byte(kind):
    rows = [(n, "x") for n in range(16)]
    data = flat_file(kind, {"n": range(16), "s": ["x"] * 16}, small_blocks=True)
    assert list(read(kind, io.BytesIO(data), range(len(data)))) == rows


def test_binstorage_records_within_a_value_are_not_rows():
    inner = bin_bytes([(0, b"inner")] * 20)
    rows = [(n, inner) for n in range(600)]
    data, gives = bin_bytes(rows), (Scalar.INT, Scalar.BYTEARRAY)
    assert list(read("bin", io.BytesIO(data), random.Random(1).sample(range(len(data)), 12), gives)) == rows
    data = bin_bytes([(1, inner * 600), (2, b"")])
    with pytest.raises(BadFile, match="raise the site's `split_size`"):
        list(read("bin", io.BytesIO(data), [len(data) // 2], gives))


FLAT_AVRO = [
    ("int", Scalar.INT, [0, -1, 2**31 - 1, -(2**31)]),
    (["null", "long"], Scalar.LONG, [None, 64, 2**63 - 1, -(2**63)]),
    (["string", "null"], Scalar.CHARARRAY, [None, "", "é" * 70]),
    (["null", "boolean"], Scalar.BOOLEAN, [None, True, False]),
    ("float", Scalar.FLOAT, [0.5, -2.0]),
    (["null", "double"], Scalar.DOUBLE, [None, 1e100]),
    (["null", {"type": "enum", "name": "e", "symbols": ["x", "y"]}], Scalar.CHARARRAY, [None, "x", "y"]),
    (["null", {"type": "fixed", "name": "f", "size": 2}], Scalar.BYTEARRAY, [None, b"\xff\x80"]),
    ({"type": "long", "logicalType": "timestamp-micros"}, Scalar.LONG, [-5, 10**15]),
    (["null", "bytes"], Scalar.BYTEARRAY, [None, b"\xff" * 200]),
]


def test_many_blocks_of_flat_avro_are_read_without_fastavro(monkeypatch):
    chance, (types, gives, choices) = random.Random(1), zip(*FLAT_AVRO, strict=True)
    rows = [tuple(map(chance.choice, choices)) for _ in range(2000)]
    names = [f"f{index}" for index in range(len(types))]
    schema = record("r", **dict(zip(names, types, strict=True)))
    data = avro_bytes(schema, [dict(zip(names, row, strict=True)) for row in rows], sync_interval=2000)
    monkeypatch.delattr("fastavro.schemaless_reader")
    assert list(read("avro", io.BytesIO(data), [len(data) // 2], gives)) == rows
    assert list(read("avro", io.BytesIO(data), gives=gives, fields=(9, 1))) == [(row[9], row[1]) for row in rows]


def test_flat_binstorage_records_of_every_type():
    rows = [(n, 2**40 + n, n / 2, f"é{n}", None, b"\xff" * (n % 3)) if n % 7 else (None,) * 6 for n in range(100)]
    gives = (Scalar.INT, Scalar.LONG, Scalar.DOUBLE, Scalar.CHARARRAY, Scalar.INT, Scalar.BYTEARRAY)
    assert list(read("bin", io.BytesIO(bin_bytes(rows)), gives=gives)) == rows
    assert list(read("bin", io.BytesIO(bin_bytes(rows)), gives=gives, fields=(3, 0))) == [(r[3], r[0]) for r in rows]


@pytest.mark.parametrize(("kind", "write"), [("orc", orc_bytes), ("parquet", parquet_bytes)])
def test_only_the_fields_in_use_are_fetched_and_in_few_reads(kind, write):
    chance = random.Random(1)
    data = write({name: [chance.randbytes(1000) for _ in range(3000)] for name in "abcd"})
    one, every = Watched(data), Watched(data)
    assert len(list(read(kind, one, gives=(Scalar.BYTEARRAY,) * 4, fields=(1,)))) == 3000
    assert one.bytes_read < len(data) * 0.6
    assert len(list(read(kind, every, gives=(Scalar.BYTEARRAY,) * 4))) == 3000
    assert every.bytes_read < len(data) * 1.1
    assert every.jumps <= 16


@pytest.mark.parametrize("kind", FORMATS)
def test_a_changed_byte_gives_rows_or_names_the_file(kind):
    whole = flat_file(kind, {"n": range(250), "s": [f"row {n}" for n in range(250)]}, small_blocks=kind == "avro")
    chance, messages = random.Random(1), []
    for _ in range(60):
        data = bytearray(whole)
        data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            binary.discover(OneFile(data), [Entry("/in", False, len(data))], FORMATS[kind])
            list(read(kind, io.BytesIO(data)))
        except BadFile as error:
            messages.append(str(error))
    assert messages
    assert all(message.startswith("`/in` ") for message in messages)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_broken_link_is_not_taken_for_a_damaged_file(kind):
    class Flaky(io.BytesIO):
        failures = 1

        def read(self, size=-1):
            if self.failures:
                self.failures -= 1
                raise OSError("the link is down")
            return super().read(size)

    with pytest.raises(OSError, match="the link is down"):
        list(read(kind, Flaky(flat_file(kind, {"n": [1], "s": ["x"]}))))


@pytest.mark.parametrize("kind", FORMATS)
def test_the_profile_is_near_the_truth(kind):
    data = flat_file(kind, {"n": range(1000), "s": [f"{n:0100}" for n in range(1000)]})
    entries = [Entry("/in", False, len(data))] * 2
    rows, (narrow, wide) = binary.profile(OneFile(data), entries, FORMATS[kind])
    assert rows == pytest.approx(2000, rel=0.1)
    assert narrow < 10
    assert wide == pytest.approx(100, rel=0.2)
