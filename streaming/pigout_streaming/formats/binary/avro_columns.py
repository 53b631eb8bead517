"""Decodes flat Avro records with NumPy, which is several times faster than one record at a time.

A record can be found only by passing the one before it, but blocks are independent. So many blocks are walked in
step, and then each field in use is gathered from the places where it was found.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from pigout_streaming.formats.binary.arrays import numbers_at, slices_of
from pigout_streaming.model.avro_schemas import SCALARS, AvroType

_LEAST_IN_STEP = 24
"""With fewer blocks, NumPy's cost for each call outweighs what it saves."""
_LAYOUTS = {"boolean": "?", "float": "<f4", "double": "<f8"}
_PADDING = 16


def is_flat(schema: AvroType) -> bool:
    return schema.kind == "record" and all(
        each.present.kind in SCALARS and not each.present.is_decimal and len(each.members) <= 2
        for each in schema.members
    )


def flat_fields(
    blocks: Sequence[tuple[int, bytes]], schema: AvroType, positions: Sequence[int]
) -> list[pa.Array] | None:
    """`blocks` are each a count and the records. None if they are too few, or do not fit the schema."""
    counts, sizes = [count for count, _ in blocks], [len(data) for _, data in blocks]
    steps, total = max(counts), sum(counts)
    if not 0 < steps * _LEAST_IN_STEP <= total <= sum(sizes) < 2**30 or steps * len(blocks) > 4 * total:
        return None
    raw = np.frombuffer(b"".join([*(data for _, data in blocks), bytes(_PADDING)]), np.uint8)
    ends = np.cumsum(sizes)
    at = ends - sizes
    has_record = np.arange(steps)[:, None] < np.array(counts)
    starts = {position: np.empty(has_record.shape, np.int32) for position in positions}
    members = [(starts.get(index), _branch(each), each.present) for index, each in enumerate(schema.members)]
    for step, active in enumerate(has_record):
        for places, branch, type_ in members:
            if places is not None:
                places[step] = at
            present = active
            if branch is not None:
                present = active & (raw.take(at, mode="clip") == branch)
                at = at + active
            at = _after(raw, at, present, type_)
    if (at != ends).any():
        return None
    return [_field(raw, starts[position].T[has_record.T], schema.members[position]) for position in positions]


def _branch(schema: AvroType) -> int | None:
    """The byte that says that an optional value is there."""
    return 2 * schema.members.index(schema.present) if schema.kind == "union" else None


def _after(raw: Any, at: Any, present: Any, type_: AvroType) -> Any:
    if type_.kind in _LAYOUTS:
        return at + present * np.dtype(_LAYOUTS[type_.kind]).itemsize
    if type_.kind == "fixed":
        return at + present * type_.json["size"]
    if type_.kind in ("string", "bytes"):
        zigzag, at = _varints(raw, at, present, longest=5)
        return at + (zigzag >> 1)
    for _ in range(10):
        at, present = at + present, present & (raw.take(at, mode="clip") > 127)
        if not present.any():
            break
    return at


def _varints(raw: Any, at: Any, present: Any, longest: int) -> tuple[Any, Any]:
    """The bits of each, or 0 where there is none, and where they end."""
    bits: Any = 0
    for shift in range(0, 7 * longest, 7):
        byte = raw.take(at, mode="clip") * present
        bits = bits | (byte & 127).astype(np.int64) << shift
        at, present = at + present, byte > 127
        if not present.any():
            break
    return bits, at


def _field(raw: Any, at: Any, schema: AvroType) -> pa.Array:
    """Text is not checked to be UTF-8."""
    type_, present = schema.present, np.ones(len(at), bool)
    if (branch := _branch(schema)) is not None:
        present, at = raw[at] == branch, at + 1
    if type_.kind in _LAYOUTS:
        return pa.array(numbers_at(raw, at, _LAYOUTS[type_.kind]), mask=~present)
    if type_.kind == "fixed":
        return slices_of(raw, at, at + present * type_.json["size"], ~present)
    zigzag, after = _varints(raw, at, present, longest=5 if type_.kind in ("string", "bytes") else 10)
    if type_.kind in ("string", "bytes"):
        values = slices_of(raw, after, after + (zigzag >> 1), ~present)
        return values.view(pa.string()) if type_.kind == "string" else values
    numbers = pa.array((zigzag.view(np.uint64) >> 1).view(np.int64) ^ -(zigzag & 1), mask=~present)
    if type_.kind == "enum":
        return pa.array(type_.json["symbols"], pa.string()).take(numbers)
    return numbers.cast(pa.int32()) if type_.kind == "int" else numbers
