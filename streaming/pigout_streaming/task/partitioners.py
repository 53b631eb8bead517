"""The partitioners that plans use. They run on DuckDB, so that equal keys mean what they mean to its operators."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from pigout_streaming.model.stage import ByHash, ByRange
from pigout_streaming.task.kernel import Database
from pigout_streaming.task.queries import ordering, terms_of


def sort_key(by: ByRange) -> str:
    """SQL for bytes that sort as the key does."""
    terms = ordering([key.type for key in by.keys], by.descending)
    arguments = ", ".join(f"{term}, '{direction}'" for term, direction in terms)
    # Without the text at its end, a short key would come back as a number.
    return f"create_sort_key({arguments}, '', 'ASC NULLS FIRST')"


class TurnPartitioner:
    def partition(self, keys: pa.Table, reducers: int) -> pa.ChunkedArray:
        return keys.column(0)


@dataclass(frozen=True)
class HashPartitioner:
    database: Database
    by: ByHash

    def partition(self, keys: pa.Table, reducers: int) -> pa.ChunkedArray:
        terms = ", ".join(terms_of([key.type for key in self.by.keys]))
        # The reducer's hash tables use the same function's low and high bits, which must stay well spread.
        return self.database.evaluate(f"SELECT ((hash({terms}) >> 24) % {reducers})::INT FROM batch", keys).column(0)


@dataclass(frozen=True)
class RangePartitioner:
    database: Database
    by: ByRange
    boundaries: Sequence[bytes]

    def partition(self, keys: pa.Table, reducers: int) -> pa.ChunkedArray:
        search = self._search(0, min(reducers - 1, len(self.boundaries)))
        sql = f"SELECT {search} FROM (SELECT {sort_key(self.by)} AS key FROM batch)"
        return self.database.evaluate(sql, keys).column(0)

    def _search(self, low: int, high: int) -> str:
        if low == high:
            return str(low)
        middle = (low + high) // 2
        below = f"key < from_hex('{self.boundaries[middle].hex()}')"
        return f"CASE WHEN {below} THEN {self._search(low, middle)} ELSE {self._search(middle + 1, high)} END"
