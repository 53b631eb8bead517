"""Lets SQL call Python, a batch at a time, for what DuckDB cannot compute as Pig does."""

from collections import Counter
from collections.abc import Callable, Sequence
from inspect import Parameter, Signature
from itertools import count
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection
from duckdb.func import FunctionNullHandling, PythonUDFType

from pigout_streaming.model.types import Scalar, Type, unnamed
from pigout_streaming.sql.types import sql_type
from pigout_streaming.values import arrow_values, python_values

# Connections to one database share their functions, so names are unique in the process.
_numbers = count()


class PythonFunctions:
    """The Python functions of one connection. Each is registered when SQL first needs it, and sees nulls too."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self.warnings: Counter[str] = Counter()
        self.time_zone = "UTC"
        """The zone of datetimes that name none."""
        self._connection = connection
        self._names: dict[tuple[Callable[..., Any], tuple[Type, ...], Type], str] = {}

    def call(self, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]], result: Type) -> str:
        if not arguments:
            # DuckDB tells a function the number of rows only through its arguments.
            return self.call(lambda _: function(), [("true", Scalar.BOOLEAN)], result)
        return self._call(function, arguments, result, by_row=True)

    def call_on_batches(self, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]], result: Type) -> str:
        return self._call(function, arguments, result, by_row=False)

    def _call(
        self, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]], result: Type, by_row: bool
    ) -> str:
        signature = function, tuple(unnamed(type_) for _, type_ in arguments), unnamed(result)
        if signature not in self._names:
            self._names[signature] = self._register(*signature, by_row)
        return f"{self._names[signature]}({', '.join(sql for sql, _ in arguments)})"

    def warn(self, message: str) -> None:
        self.warnings[message] += 1

    def _register(self, function: Callable[..., Any], parameters: Sequence[Type], result: Type, by_row: bool) -> str:
        def apply(*columns: pa.ChunkedArray) -> pa.Array:
            if not by_row:
                return function(*columns)
            return arrow_values(list(map(function, *map(python_values, columns, parameters))), result)

        # DuckDB counts a function's parameters, and would count `*columns` as one.
        declared = [Parameter(f"column{index}", Parameter.POSITIONAL_ONLY) for index in range(len(parameters))]
        vars(apply)["__signature__"] = Signature(declared)
        name = f"python_{next(_numbers)}"
        self._connection.create_function(
            name,
            apply,
            [self._connection.sqltype(sql_type(type_)) for type_ in parameters],
            self._connection.sqltype(sql_type(result)),
            type=PythonUDFType.ARROW,
            null_handling=FunctionNullHandling.SPECIAL,
            # Otherwise DuckDB may move a call out of the CASE that guards it, or make it twice.
            side_effects=True,
        )
        return name
