"""Writes maps with their entries in the order of Java's HashMap."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.text.pig_storage import joined, literal


def map_texts(maps: pa.Array, entry: Callable[[pa.Array, pa.Array], pa.Array], between: bytes) -> pa.Array:
    """Each map in braces. `entry` is given binary keys and values."""
    offsets = maps.offsets.to_numpy()
    sizes = np.diff(offsets)
    keys, values = (each.slice(offsets[0], offsets[-1] - offsets[0]) for each in (maps.keys, maps.items))
    distinct = keys.dictionary_encode()
    hashes = np.array([_spread_hash(key or "") for key in distinct.dictionary.to_pylist()], np.int64)
    buckets = 1 << np.ceil(np.log2(np.maximum(sizes, 12) / 0.75)).astype(np.int64)
    owners = np.repeat(np.arange(len(maps)), sizes)
    order = np.lexsort((hashes[distinct.indices.to_numpy()] & (buckets[owners] - 1), owners))
    entries = entry(*(each.cast(pa.large_binary()) for each in (keys, values))).take(order)
    lists = pa.ListArray.from_arrays(offsets - offsets[0], entries, mask=maps.is_null())
    return joined(b"{", pc.binary_join(lists, literal(between)), b"}")


def _spread_hash(key: str) -> int:
    code = 0
    for unit in np.frombuffer(key.encode("utf-16-le"), np.uint16).tolist():
        code = (31 * code + unit) & 0xFFFFFFFF
    return code ^ code >> 16
