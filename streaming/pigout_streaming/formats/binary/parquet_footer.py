"""Rewrites a Parquet footer so that Pig reads each list as the bag that it was.

Arrow writes `repeated group list { required group element { a; b } }`, which Pig reads as a tuple in a tuple. Pig
writes `repeated group t { a; b }`, which every reader knows. The pages of the two are the same, byte for byte.
"""

from collections.abc import Iterator
from io import BytesIO
from typing import Any, TypeAlias

from pigout_streaming.formats.binary.varints import read_varint, varint
from pigout_streaming.model.types import BagType, MapType, TupleType, Type

ELEMENT = "element"

_Struct: TypeAlias = dict[int, tuple[int, Any]]
"""Thrift's fields by number, each with its wire type. Integers stay in zigzag form, and a list is (type, items)."""
_TRUE, _FALSE, _BYTE, _DOUBLE, _BINARY, _LIST, _STRUCT = 1, 2, 3, 7, 8, 9, 12

# Field numbers of parquet.thrift.
_SCHEMA, _ROW_GROUPS = 2, 4
_NAME, _CHILD_COUNT = 4, 5
_COLUMNS, _COLUMN_METADATA, _PATH = 1, 3, 3


def with_pig_bags(tail: bytes, schema: TupleType) -> bytes:
    """`tail` is the end of a file, from anywhere before its footer."""
    start = len(tail) - 8 - int.from_bytes(tail[-8:-4], "little")
    footer = _read_struct(BytesIO(tail[start:]))
    elements = footer[_SCHEMA][1][1]
    rebuilt: list[_Struct] = []
    paths = [path[1:] for path in _rebuild(schema, iter(elements), rebuilt)]
    elements[:] = rebuilt
    for group in footer[_ROW_GROUPS][1][1]:
        for chunk, path in zip(group[_COLUMNS][1][1], paths, strict=True):
            chunk[_COLUMN_METADATA][1][_PATH] = (_LIST, (_BINARY, path))
    encoded = _encoded(_STRUCT, footer)
    return tail[:start] + encoded + len(encoded).to_bytes(4, "little") + tail[-4:]


def _rebuild(type_: Type | None, elements: Iterator[_Struct], rebuilt: list[_Struct]) -> list[list[bytes]]:
    """Moves one field's elements to `rebuilt`, and gives the paths of its leaves."""
    groups = [next(elements)]
    members: list[Type | None] = []
    match type_:
        case TupleType(fields):
            members += (field.type for field in fields or ())
        case BagType(item, name):
            repeated, element = next(elements), next(elements)
            groups.append(repeated | {_NAME: (_BINARY, (name or "bag").encode()), _CHILD_COUNT: element[_CHILD_COUNT]})
            members += (field.type for field in item.fields or ())
        case MapType(value):
            groups.append(next(elements))
            members += (None, value)
    rebuilt += groups
    names = [group[_NAME][1] for group in groups]
    return [names + path for member in members for path in _rebuild(member, elements, rebuilt)] or [names]


def _read_struct(stream: BytesIO) -> _Struct:
    fields: _Struct = {}
    number = 0
    while header := stream.read(1)[0]:
        step, kind = divmod(header, 16)
        number = number + step if step else read_varint(stream) >> 1
        fields[number] = kind, None if kind in (_TRUE, _FALSE) else _read(stream, kind)
    return fields


def _read(stream: BytesIO, kind: int) -> Any:
    if kind == _STRUCT:
        return _read_struct(stream)
    if kind == _LIST:
        count, item_kind = divmod(stream.read(1)[0], 16)
        return item_kind, [_read(stream, item_kind) for _ in range(read_varint(stream) if count == 15 else count)]
    if kind == _BINARY:
        return stream.read(read_varint(stream))
    return stream.read(8 if kind == _DOUBLE else 1) if kind in (_TRUE, _FALSE, _BYTE, _DOUBLE) else read_varint(stream)


def _encoded(kind: int, value: Any) -> bytes:
    if kind == _STRUCT:
        parts, last = [], 0
        for number, (field_kind, field) in sorted(value.items()):
            step, last = number - last, number
            parts.append(bytes([step << 4 | field_kind]) if step < 16 else bytes([field_kind]) + varint(number << 1))
            parts.append(b"" if field is None else _encoded(field_kind, field))
        return b"".join(parts) + b"\0"
    if kind == _LIST:
        item_kind, items = value
        header = bytes([min(len(items), 15) << 4 | item_kind]) + (varint(len(items)) if len(items) >= 15 else b"")
        return header + b"".join(_encoded(item_kind, item) for item in items)
    if kind == _BINARY:
        return varint(len(value)) + bytes(value)
    return value if isinstance(value, bytes) else varint(value)
