"""Reading values from text, and writing them as text.

Each line of casts_by_pig.jsonl is a source type, a target type, a text, and what Apache Pig 0.18 on Java 17 stores for
the cast of that text. Each character of the two texts stands for one byte.
"""

import json
import random
import struct
from pathlib import Path

import pytest

from pigout_streaming.model import expressions as e
from pigout_streaming.model.types import NUMBERS, OPEN_TUPLE, BagType, MapType, Scalar, tuple_of
from pigout_streaming.sql.java_reals import double_text, float_text
from pigout_streaming.sql.parse_nested import parse_nested
from pigout_streaming.sql.parse_scalars import parse_bytes

BOOLEAN, INT, LONG, FLOAT, DOUBLE, BIGINTEGER, BIGDECIMAL, DATETIME, TEXT, BYTES = Scalar
RAW = e.Column(0, BYTES)
RECORDED = [json.loads(line) for line in Path(__file__).with_name("casts_by_pig.jsonl").read_text().splitlines()]


def bag_of(*types):
    return BagType(tuple_of(*types))


NESTED = {
    "tuple(f0:int,f1:chararray)": tuple_of(INT, TEXT),
    "tuple(f0:bytearray)": tuple_of(BYTES),
    "tuple()": OPEN_TUPLE,
    "tuple(f0:tuple(),f1:bytearray)": tuple_of(OPEN_TUPLE, BYTES),
    "tuple(f0:int,f1:tuple(f0:long,f1:double),f2:bag{t:tuple(f0:float)},f3:map[chararray])": tuple_of(
        INT, tuple_of(LONG, DOUBLE), bag_of(FLOAT), MapType(TEXT)
    ),
    "bag{t:tuple()}": BagType(OPEN_TUPLE),
    "bag{t:tuple(f0:chararray,f1:double)}": bag_of(TEXT, DOUBLE),
    "bag{t:tuple(f0:map[])}": bag_of(MapType(BYTES)),
    "bag{t:tuple(f0:map[],f1:int)}": bag_of(MapType(BYTES), INT),
    "bag{t:tuple(f0:tuple(f0:bytearray))}": bag_of(tuple_of(BYTES)),
    "bag{t:tuple(f0:boolean,f1:bag{t:tuple(f0:bytearray,f1:bytearray)})}": bag_of(BOOLEAN, bag_of(BYTES, BYTES)),
    "map[]": MapType(BYTES),
    "map[int]": MapType(INT),
    "map[chararray]": MapType(TEXT),
    "map[map[]]": MapType(MapType(BYTES)),
    "map[tuple(f0:int,f1:bytearray)]": MapType(tuple_of(INT, BYTES)),
    "map[bag{t:tuple(f0:long)}]": MapType(bag_of(LONG)),
}


def some_text(chance, type_):
    if isinstance(type_, Scalar):
        return chance.choice(["", "1", "-2.5", "ab", " 3", "é", "true"])
    if isinstance(type_, BagType):
        return "{" + ",".join(some_text(chance, type_.item) for _ in range(chance.randrange(4))) + "}"
    if isinstance(type_, MapType):
        keys = chance.choices(["a", "b", "ab", "é"], k=chance.randrange(4))
        return "[" + ",".join(f"{key}#{some_text(chance, type_.value)}" for key in keys) + "]"
    types = [field.type for field in type_.fields] if type_.fields else [BYTES] * chance.randint(1, 3)
    return "(" + ",".join(some_text(chance, each) for each in types) + ")"


def texts_and_values(type_):
    """Texts, half of them damaged, and what the plain Python parser makes of them."""
    chance = random.Random(1)
    texts = [some_text(chance, type_).encode() for _ in range(400)]
    for index, text in enumerate(texts[:200]):
        at = chance.randrange(len(text))
        texts[index] = text[:at] + bytes(chance.choices(b"()[]{},#\xff", k=chance.randrange(2))) + text[at + 1 :]
    return [*texts, None], [*(parse_nested(text, type_, parse_bytes) for text in texts), None]


@pytest.mark.parametrize(("source", "target"), sorted({(row[0], row[1]) for row in RECORDED}))
def test_casts_store_what_pig_stores(kernel, source, target):
    rows = [row[2:] for row in RECORDED if row[:2] == [source, target]]
    cast = e.Cast(e.Column(0, Scalar(source)), NESTED.get(target) or Scalar(target))
    stored = kernel.values(e.Cast(cast, BYTES), (Scalar(source), [text.encode("latin1") for text, _ in rows]))
    assert stored == [None if text is None else text.encode("latin1") for _, text in rows]


@pytest.mark.parametrize("type_", NUMBERS)
def test_sql_reads_numbers_as_python_does(kernel, type_):
    chance = random.Random(1)
    words = ["0", "1", "75", "-", "+", ".", "e", "e-", "f", "L", " ", "_", "0x", "2147483648", "9223372036854775807"]
    texts = ["".join(chance.choices(words, k=chance.randrange(5))).encode() for _ in range(3000)]
    expected = [parse_bytes(text, type_) for text in texts]
    assert repr(kernel.values(e.Cast(RAW, type_), (BYTES, texts))) == repr(expected)


@pytest.mark.parametrize(("type_", "code", "spell"), [(DOUBLE, "d", double_text), (FLOAT, "f", float_text)])
def test_sql_spells_reals_as_python_does(kernel, type_, code, spell):
    chance = random.Random(1)
    reals = [float(f"{chance.randint(-99, 10 ** chance.randint(1, 17))}e{chance.randint(-20, 9)}") for _ in range(3000)]
    reals += [chance.getrandbits(24) / 2 ** chance.randrange(30) for _ in range(3000)]
    reals = [struct.unpack(code, struct.pack(code, real))[0] for real in reals]
    assert kernel.values(e.Cast(e.Column(0, type_), TEXT), (type_, reals)) == list(map(spell, reals))


def test_java_does_not_always_spell_the_shortest_digits():
    assert double_text(2e23) == "1.9999999999999998E23"
    assert float_text(2.0**31) == "2.14748365E9"


@pytest.mark.parametrize("name", NESTED)
def test_sql_splits_text_as_python_parses_it(kernel, name):
    texts, values = texts_and_values(NESTED[name])
    assert kernel.values(e.Cast(RAW, NESTED[name]), (BYTES, texts)) == values


def test_a_key_is_read_without_the_rest_of_its_map(kernel):
    texts, maps = texts_and_values(MapType(INT))
    cast, keys = e.Cast(RAW, MapType(INT)), ["a", "b", "é", "a,b", "it's"]
    assert kernel.select([e.IsNull(cast), *(e.Lookup(cast, key) for key in keys)], (BYTES, texts)) == [
        [each is None for each in maps],
        *([(each or {}).get(key) for each in maps] for key in keys),
    ]


@pytest.mark.parametrize("type_", [bag_of(MapType(BYTES)), bag_of(MapType(BYTES), INT)])
def test_a_bag_is_read_only_as_far_as_it_is_used(kernel, type_):
    texts, bags = texts_and_values(type_)
    cast, first = e.Cast(RAW, type_), e.GetField(e.Item(type_.item), 0)
    counts = [e.Count(cast), e.Count(e.BagFilter(cast, e.Not(e.IsNull(first))))]
    assert kernel.select([*counts, e.BagMap(cast, e.MakeTuple((e.Lookup(first, "b"),)))], (BYTES, texts)) == [
        *[[None if bag is None else len(bag) for bag in bags]] * 2,
        [bag and [(item[0].get("b"),) for item in bag] for bag in bags],
    ]


def test_each_failed_conversion_is_counted_once(kernel):
    number = e.Cast(RAW, INT)
    kernel.select([number, e.Negate(number)], (BYTES, [b"1", b" 2", b"n/a", b"", None, b"\xff"]))
    assert kernel.compiler.warnings == {"a value that is not an int was read as null": 2}
