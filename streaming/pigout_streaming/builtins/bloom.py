"""BuildBloom and Bloom. A filter has the bytes of Hadoop's, so Pig can use one built here, and the reverse."""

import base64
import math
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from pigout_streaming.builtins import hadoop_hashes
from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.function import Binder, Failed, Function, Invocation, in_python, needing_settings
from pigout_streaming.builtins.signatures import called, cast, misfit
from pigout_streaming.model.expressions import (
    BagMap,
    Coalesce,
    Expr,
    Fail,
    GetField,
    Item,
    Literal,
    MakeTuple,
    bag_type,
)
from pigout_streaming.model.types import BagType, Scalar

_BYTES = Scalar.BYTEARRAY
_HEADER = struct.Struct(">iibi")
"""The version, the number of hashes, their kind, and the number of bits."""
_VERSION = -1
_HASHES = {"jenkins": hadoop_hashes.jenkins, "murmur": hadoop_hashes.murmur}
_KINDS = tuple(_HASHES.values())
_SETTINGS = "'jenkins', '1000', '0.01'"


@dataclass(frozen=True)
class _Shape:
    hashes: int
    kind: int
    bits: int

    def places(self, key: bytes) -> Iterator[int]:
        code = 0
        for _ in range(self.hashes):
            code = _KINDS[self.kind](key, code)
            yield min(code, 2**32 - code) % self.bits


def _shape_of(data: bytes) -> _Shape | None:
    version, *sizes = _HEADER.unpack_from(data.ljust(_HEADER.size))
    shape = _Shape(*sizes)
    is_whole = 0 < shape.bits <= 8 * (len(data) - _HEADER.size)
    return shape if version == _VERSION and is_whole and shape.kind in range(len(_KINDS)) else None


def _shape_for(settings: Sequence[str]) -> _Shape:
    kind = next((index for index, name in enumerate(_HASHES) if name in settings[0].lower()), None)
    try:
        if len(settings) == 4:
            bits, hashes = int(settings[2]), int(settings[3])
        else:
            _, count, rate = settings
            (as_float,) = struct.unpack("f", struct.pack("f", float(rate)))
            bits = int(-(int(count) * math.log(as_float)) / math.log(2) ** 2)
            hashes = int(0.7 * bits / int(count))
    except (ValueError, ArithmeticError):
        bits = hashes = 0
    if kind is None or not 0 < bits < 2**31 or not 0 < hashes < 2**31:
        raise BadCall(
            "BuildBloom takes 'jenkins' or 'murmur', then the number of keys and the rate of false positives,"
            " or else 'fixed' and the numbers of bits and of hashes"
        )
    return _Shape(hashes, kind, bits)


def _configure_builder(settings: Settings) -> Binder:
    shape = _shape_for(settings.values)

    def bind(name: str, arguments: Sequence[Value]) -> Value:
        match arguments:
            case [Value(bag, BagType())]:
                item = Item(bag_type(bag).item)
                key: Expr = GetField(item, 0) if len(item.type.fields or ()) == 1 else item
                keys = BagMap(bag, MakeTuple((item if item.type.fields is None else cast(key, _BYTES),)))
                sizes = (Literal(str(each), Scalar.INT) for each in (shape.hashes, shape.kind, shape.bits))
                return called(name, [keys, *sizes], _BYTES)
        raise misfit(name, arguments, "one bag of keys")

    return bind


def _build(keys: list[tuple[bytes | tuple[bytes | None, ...] | None]], hashes: int, kind: int, bits: int) -> bytes:
    shape, filled = _Shape(hashes, kind, bits), bytearray(-(-bits // 8))
    for (key,) in set(keys):
        if isinstance(key, tuple):
            key = key[0] if len(key) == 1 else b"(" + b",".join(field or b"" for field in key) + b")"
        for place in shape.places(key) if key is not None else ():
            filled[place >> 3] |= 1 << (place & 7)
    return _HEADER.pack(_VERSION, hashes, kind, bits) + filled


def _key(name: str, arguments: Sequence[Value]) -> Expr:
    if not arguments:
        raise BadCall(f"{name} needs a key to look for")
    return cast(arguments[0].expr if len(arguments) == 1 else MakeTuple(tuple(each.expr for each in arguments)), _BYTES)


def _bind_with_filter(name: str, arguments: Sequence[Value]) -> Value:
    if not arguments or arguments[0].type != _BYTES:
        raise BadCall(f"{name} takes a filter from BuildBloom and then the key, unless DEFINE names the filter's file")
    return _test(name, arguments[0].expr, arguments[1:])


def _configure_test(settings: Settings) -> Binder:
    data = settings.read(settings.values[0])
    problem = f"{settings.values[0]} does not hold a filter; STORE the result of BuildBloom there first"
    if not data:
        # The script may yet store it, and the call is then bound again.
        return lambda *_: Value(Fail(Literal(problem, Scalar.CHARARRAY), Scalar.BOOLEAN), Scalar.BOOLEAN)
    if not _shape_of(data):
        raise BadCall(problem)
    packed = Literal(base64.b64encode(zlib.compress(data, 1)).decode(), Scalar.CHARARRAY)
    return lambda name, arguments: _test(name, packed, arguments)


def _test(name: str, filter_: Expr, keys: Sequence[Value]) -> Value:
    found = called(name, [filter_, _key(name, keys)], Scalar.BOOLEAN).expr
    return Value(Coalesce(found, Literal("false", Scalar.BOOLEAN)), Scalar.BOOLEAN)


def _holds(shape: _Shape | None, data: bytes, key: bytes | None) -> bool:
    if not shape:
        raise Failed("the first argument of Bloom is not a filter from BuildBloom")
    return key is not None and all(data[_HEADER.size + (at >> 3)] >> (at & 7) & 1 for at in shape.places(key))


def _given_filter_holds(data: bytes, key: bytes) -> bool:
    return _holds(_shape_of(data), data, key)


def _test_sql(invocation: Invocation) -> str:
    if invocation.call.arguments[0].type == _BYTES:
        return invocation.in_python(_given_filter_holds)
    data = zlib.decompress(base64.b64decode(invocation.constant(0) or ""))
    return invocation.python.call(
        partial(_holds, _shape_of(data), data), [(invocation.arguments[1], _BYTES)], Scalar.BOOLEAN
    )


FUNCTIONS = {
    "Bloom": Function(_bind_with_filter, _test_sql, _configure_test),
    "BuildBloom": needing_settings(_SETTINGS, _configure_builder, in_python(_build)),
}
