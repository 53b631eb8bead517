"""Pig's casts, for a reader that meets another type than it must give."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import pyarrow as pa

from pigout_streaming.model.expressions import Cast, Column
from pigout_streaming.model.types import Scalar, Type, alike
from pigout_streaming.values import arrow_type

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from pigout_streaming.sql.compiler import Compiler

Warn: TypeAlias = Callable[[str, int], None]

_AS_IN_ARROW = {
    (Scalar.INT, Scalar.LONG),
    (Scalar.INT, Scalar.DOUBLE),
    (Scalar.LONG, Scalar.DOUBLE),
    (Scalar.FLOAT, Scalar.DOUBLE),
    (Scalar.CHARARRAY, Scalar.BYTEARRAY),
}
_in_use = threading.Lock()


def cast(values: pa.Array, source: Type, target: Type, warn: Warn, time_zone: str = "UTC") -> pa.Array:
    if alike(source, target):
        return values
    if values.null_count == len(values):
        return pa.nulls(len(values), arrow_type(target))
    if (source, target) in _AS_IN_ARROW:
        return values.cast(arrow_type(target), safe=False)
    with _in_use:
        connection, compiler = _database()
        compiler.use_time_zone(time_zone)
        connection.register("given", pa.table({"c0": values}))
        result = connection.sql(compiler.select([Cast(Column(0, source), target)], "given")).to_arrow_table()
        connection.unregister("given")
        for warning, count in compiler.warnings.items():
            warn(warning, count)
        compiler.warnings.clear()
    return result.column(0).combine_chunks().cast(arrow_type(target))


@functools.cache
def _database() -> tuple[DuckDBPyConnection, Compiler]:
    """Not the task's own, which may be in the middle of a query."""
    import duckdb

    from pigout_streaming.sql.compiler import Compiler

    connection = duckdb.connect(
        config={"threads": 1, "autoinstall_known_extensions": False, "enable_external_access": False}
    )
    connection.execute("SET enable_progress_bar = false")
    return connection, Compiler(connection)
