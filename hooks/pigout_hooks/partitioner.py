from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import pyarrow as pa


class Partitioner(Protocol):
    """Decides which reducer gets each row of a batch."""

    def partition(self, keys: pa.Table, reducers: int) -> pa.Array | pa.ChunkedArray:
        """For each row of `keys`, which has a column for each part of the key, an integer below `reducers`."""
        ...
