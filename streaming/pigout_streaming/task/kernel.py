"""Runs a program's steps on DuckDB."""

import functools
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

import duckdb
import pyarrow as pa

from pigout_streaming.model.operators import RankPiece, Stream
from pigout_streaming.model.stage import Step
from pigout_streaming.model.types import Type
from pigout_streaming.sql.compiler import Compiler
from pigout_streaming.sql.types import sql_type
from pigout_streaming.task.queries import PIECE, Table, column_names, no_rows, query

_BATCH_ROWS = 16384
_PIECES_A_TASK = 1 << 24


class Database:
    """A connection that a process keeps from task to task, since opening one costs more than a small task."""

    def __init__(self, memory: int, spill_folder: str) -> None:
        self.spill_folder = spill_folder
        self.connection = duckdb.connect(
            config={
                "threads": 1,
                "memory_limit": f"{memory}B",
                "temp_directory": spill_folder,
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
                "python_enable_replacements": False,
            }
        )
        self.connection.execute("SET enable_progress_bar = false; SET enable_external_access = false")
        self.compiler = Compiler(self.connection)

    def evaluate(self, sql: str, rows: pa.Table) -> pa.Table:
        """Runs a query over `rows`, known to it as `batch`, while another query's result may still be open."""
        with self.connection.cursor() as cursor:
            cursor.register("batch", rows)
            return cursor.sql(sql).to_arrow_table()

    def take_warnings(self) -> dict[str, int]:
        warnings = dict(self.compiler.warnings)
        self.compiler.warnings.clear()
        return warnings


open_database = functools.lru_cache(maxsize=1)(Database)


class Kernel:
    """Holds named relations, and computes the steps that follow from them."""

    def __init__(self, database: Database, steps: Sequence[Step], task: int) -> None:
        self._connection = database.connection
        self._compiler = database.compiler
        self._steps = {step.name: step for step in steps if not isinstance(step.operator, Stream)}
        self._types = {step.name: step.types for step in steps}
        ranks = any(isinstance(step.operator, RankPiece) for step in steps)
        self._pieces = itertools.count(task * _PIECES_A_TASK) if ranks else None
        self._queries: dict[str, str] = {}
        self._in_memory: dict[str, pa.Table] = {}
        self._stored: set[str] = set()

    def provide(self, name: str, types: tuple[Type, ...], rows: pa.Table) -> None:
        """Names some rows, without copying them."""
        self._types[name] = types
        self._in_memory[name] = rows
        self._connection.register(name, rows)

    def append(self, name: str, types: tuple[Type, ...], rows: pa.Table | None) -> None:
        """Adds to a relation that DuckDB holds, and moves to disk when memory is short."""
        if name not in self._stored:
            self._types[name] = types
            fields = ", ".join(
                f"{column} {sql_type(t)}" for column, t in zip(column_names(len(types)), types, strict=True)
            )
            self._connection.execute(f"CREATE TEMP TABLE {name} ({fields})")
            self._stored.add(name)
        if rows is not None:
            self._connection.register("arrived", rows)
            self._connection.execute(f"INSERT INTO {name} SELECT * FROM arrived")
            self._connection.unregister("arrived")

    def results(self, wanted: Sequence[str], empty: Collection[str] = ()) -> Iterator[tuple[int, pa.Table]]:
        """Batches of each wanted relation, with its position in `wanted`. A step used twice is computed once.

        The relations named in `empty` are taken to have no rows.
        """
        if self._pieces:
            self._connection.execute(f"SET VARIABLE {PIECE} = {next(self._pieces)}")
        uses = Counter([*wanted, *(name for step in self._needed(wanted, empty) for name in step.inputs)])
        shared = [name for name in self._steps if uses[name] > 1 and name not in empty]
        for name in shared:
            self._connection.execute(f"CREATE TEMP TABLE {name} AS {self._sql(name, empty)}")
            self._stored.add(name)
        for position, name in enumerate(wanted):
            if name in empty:
                continue
            if name in self._in_memory:
                yield position, self._in_memory[name]
                continue
            for batch in self._connection.sql(self._sql(name, empty)).to_arrow_reader(_BATCH_ROWS):
                yield position, pa.Table.from_batches([batch])
        self._drop(shared)

    def close(self) -> None:
        self._drop(list(self._stored))
        for name in self._in_memory:
            self._connection.unregister(name)

    def _drop(self, names: Iterable[str]) -> None:
        for name in names:
            self._connection.execute(f"DROP TABLE {name}")
            self._stored.remove(name)

    def _needed(self, wanted: Iterable[str], empty: Collection[str]) -> list[Step]:
        names, needed = set(wanted), []
        for step in reversed(self._steps.values()):
            if step.name in names and step.name not in self._stored and step.name not in empty:
                names.update(step.inputs)
                needed.append(step)
        return needed[::-1]

    def _sql(self, name: str, empty: Collection[str]) -> str:
        steps = self._needed([name], empty)
        queries = {each: no_rows(self._types[each]) for step in steps for each in step.inputs if each in empty}
        queries |= {step.name: self._query(step) for step in steps}
        definitions = ", ".join(f"{each} AS ({sql})" for each, sql in queries.items())
        return f"{'WITH ' if definitions else ''}{definitions} SELECT * FROM {name}"

    def _query(self, step: Step) -> str:
        if step.name not in self._queries:
            inputs = [Table(name, self._types[name]) for name in step.inputs]
            self._queries[step.name] = query(step.operator, inputs, self._compiler)
        return self._queries[step.name]


@contextmanager
def kernel_for(database: Database, steps: Sequence[Step], task: int) -> Iterator[Kernel]:
    kernel = Kernel(database, steps, task)
    try:
        yield kernel
    except BaseException:
        open_database.cache_clear()  # Whatever the failure left in it must not reach the next task.
        raise
    kernel.close()
