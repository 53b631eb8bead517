"""JsonStorage's lines, from values whose scalars are already text."""

import json
import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.text.grid import bytes_of, matching
from pigout_streaming.formats.text.maps import map_texts
from pigout_streaming.formats.text.pig_storage import joined, literal
from pigout_streaming.formats.text.stored_schema import written_names
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.sql.parse_scalars import decode

_NULL = literal(b"null")
_ESCAPES = {b"\\": rb"\\", b'"': rb"\"", b"\n": rb"\n", b"\t": rb"\t", b"\r": rb"\r"}
_PLAIN = (
    r"(?:[\t\n\r\x20-\x7f]|[\xc2-\xdf][\x80-\xbf]"
    r"|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf])*"
)


def json_lines(columns: Sequence[pa.Array], schema: TupleType) -> pa.Array:
    return _objects(columns, schema, b"}\n")


def _objects(columns: Sequence[pa.Array], schema: TupleType, closing: bytes) -> pa.Array:
    pieces: list[pa.Array | bytes] = []
    for name, field, column in zip(written_names(schema), schema.fields or (), columns, strict=True):
        pieces += [b'%b"%b":' % (b"," if pieces else b"{", _escaped(name.encode())), _texts(column, field.type)]
    return joined(*pieces, closing)


def _texts(values: pa.Array, type_: Type) -> pa.Array:
    match type_:
        case TupleType():
            return pc.if_else(values.is_null(), _NULL, _objects(values.flatten(), type_, b"}"))
        case BagType(item):
            offsets = pc.subtract(values.offsets, values.offsets[0])
            tuples = values.values.slice(values.offsets[0].as_py(), offsets[-1].as_py())
            lists = type(values).from_arrays(offsets, _objects(tuples.flatten(), item, b"}"), mask=values.is_null())
            texts = joined(b"[", pc.binary_join(lists, literal(b",")), b"]")
        case MapType():
            # Every value of a map is written as a string.
            texts = map_texts(
                values, lambda key, value: joined(_strings(key), b":", _strings(value).fill_null(_NULL)), b","
            )
        case Scalar.CHARARRAY | Scalar.BYTEARRAY | Scalar.DATETIME:
            texts = _strings(values.cast(pa.large_binary()))
        case Scalar.FLOAT | Scalar.DOUBLE if bytes_of(values).max(initial=0) > ord("E"):
            texts = pc.replace_substring_regex(values.cast(pa.large_binary()), "^(NaN|-?Infinity)$", r'"\1"')
        case _:
            texts = values.cast(pa.large_binary())
    return texts.fill_null(_NULL)


def _strings(values: pa.Array) -> pa.Array:
    data, escaped = bytes_of(values), values
    for char, escape in _ESCAPES.items():
        if (data == char[0]).any():
            escaped = pc.replace_substring(escaped, char, escape)
    if data.min(initial=0x20) < 0x20 or data.max(initial=0) > 0x7F:
        is_odd = pc.and_(pa.array(~matching(values, _PLAIN)), values.is_valid())
        exact = pa.array([_escaped(each) for each in values.filter(is_odd).to_pylist()], pa.large_binary())
        escaped = pc.replace_with_mask(escaped, is_odd, exact)
    return joined(b'"', escaped, b'"')


def _escaped(text: bytes) -> bytes:
    """Jackson escapes characters beyond U+FFFF too, and in capitals."""
    plain = json.dumps(decode(text), ensure_ascii=False)[1:-1]
    plain = re.sub("[\U00010000-\U0010ffff]", lambda char: json.dumps(char[0])[1:-1], plain)
    return re.sub(r"\\(?:u(....)|.)", lambda found: rf"\u{found[1].upper()}" if found[1] else found[0], plain).encode()
