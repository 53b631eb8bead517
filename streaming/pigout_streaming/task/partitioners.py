"""The partitioners that plans use. They run on DuckDB, so that equal keys mean what they mean to its operators."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from pigout_hooks import Partitioner
from pigout_streaming.model.stage import ByHash, ByRange
from pigout_streaming.task.job import TaskError, TaskFailure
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
class CheckedPartitioner:
    """The user's, whose wrong answer would lose rows without a word."""

    name: str
    own: Partitioner

    def partition(self, keys: pa.Table, reducers: int) -> pa.Array | pa.ChunkedArray:
        answer = self.own.partition(keys, reducers)
        try:
            targets = answer if isinstance(answer, pa.Array | pa.ChunkedArray) else pa.array(answer)
        except (TypeError, OverflowError, pa.ArrowException):
            raise self._wrong(f"a value of type {type(answer).__name__}", reducers) from None
        if len(targets) != keys.num_rows:
            raise self._wrong(f"{len(targets):,} answers for {keys.num_rows:,} keys", reducers)
        if not pa.types.is_integer(targets.type) and not pa.types.is_null(targets.type):
            raise self._wrong(f"values of type {targets.type}", reducers)
        targets = targets.cast(pa.int64(), safe=False)
        fits = pc.and_(pc.greater_equal(targets, 0), pc.less(targets, reducers)).fill_null(False)
        if (row := pc.index(fits, False).as_py()) >= 0:
            key = ", ".join(repr(column[row].as_py()) for column in keys.columns)
            raise self._wrong(f"{targets[row].as_py()} for the key ({key:.200})", reducers)
        return targets

    def _wrong(self, what: str, reducers: int) -> TaskError:
        wanted = f"for each key a whole number from 0 to {reducers - 1}"
        return TaskError(TaskFailure(f"the partitioner `{self.name}` gave {what}; it must give {wanted}"))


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
