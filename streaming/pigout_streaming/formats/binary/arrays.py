"""Takes Arrow's arrays apart and puts them together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.lib.stride_tricks import sliding_window_view


def is_list(type_: pa.DataType) -> bool:
    return hasattr(type_, "value_field") and not pa.types.is_map(type_)


def is_utf8(texts: pa.Array) -> bool:
    try:
        texts.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def offsets_of(lengths: Any) -> pa.Array:
    return pa.array(np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)]), pa.int32())


def lengths_of(lists: pa.Array) -> Any:
    """Of lists or maps; 0 for a null."""
    return pc.list_value_length(_as_lists(lists)).fill_null(0).to_numpy()


def entries_of(maps: pa.Array) -> tuple[pa.Array, pa.Array]:
    """All the keys, and all the values."""
    keys, values = _as_lists(maps).flatten().flatten()
    return keys, values


def lists_like(lists: pa.Array, items: pa.Array, type_: pa.DataType | None = None) -> pa.Array:
    """Lists with the lengths and nulls of `lists`, which may be maps."""
    return pa.ListArray.from_arrays(offsets_of(lengths_of(lists)), items, type_, mask=lists.is_null())


def maps_like(maps: pa.Array, keys: pa.Array, values: pa.Array) -> pa.Array:
    return pa.MapArray.from_arrays(offsets_of(lengths_of(maps)), keys, values, mask=maps.is_null())


def tuples_of(fields: Sequence[pa.Array], nulls: pa.Array | None = None) -> pa.Array:
    return pa.StructArray.from_arrays(fields, [f"f{index}" for index in range(len(fields))], mask=nulls)


def table_of(columns: Sequence[pa.Array]) -> pa.Table:
    return pa.table(list(columns), names=[f"c{index}" for index in range(len(columns))])


def joined(*parts: bytes | pa.Array) -> pa.Array:
    """At each position, the bytes of all the parts."""
    return pc.binary_join_element_wise(*parts, b"")


def fixed_bytes(*numbers: Any) -> pa.Array:
    """At each position, the bytes of each NumPy array's number."""
    rows = np.hstack([each.view(np.uint8).reshape(-1, each.itemsize) for each in numbers])
    return pa.Array.from_buffers(pa.binary(rows.shape[1]), len(rows), [None, pa.py_buffer(rows)]).cast(pa.binary())


def numbers_at(raw: Any, starts: Any, layout: Any) -> Any:
    """The numbers that start at some places in a NumPy array of bytes."""
    layout = np.dtype(layout)
    return sliding_window_view(raw, layout.itemsize)[starts].view(layout).ravel().astype(layout.newbyteorder("="))


def slices_of(raw: Any, starts: Any, ends: Any, nulls: Any) -> pa.Array:
    """They must come in order, without overlap."""
    # Every other item of this array is a slice, and the rest are the gaps between them.
    bounds = np.column_stack([starts, ends]).astype(np.int32).ravel()
    pieces = pa.Array.from_buffers(pa.binary(), len(bounds) - 1, [None, pa.py_buffer(bounds), pa.py_buffer(raw)])
    return pieces.take(pa.array(np.arange(0, len(bounds), 2), mask=nulls))


def bytes_of(values: pa.Array) -> pa.Buffer:
    """One after another."""
    _, offsets, data = values.buffers()
    start, end = np.frombuffer(offsets, np.int32)[[values.offset, values.offset + len(values)]]
    return data[int(start) : int(end)]


def _as_lists(lists: pa.Array) -> pa.Array:
    if not pa.types.is_map(lists.type):
        return lists
    entries = pa.field("entries", pa.struct([lists.type.key_field, lists.type.item_field]), nullable=False)
    return lists.view(pa.list_(entries))
