"""Lets SQL call Python, a batch at a time, for what DuckDB cannot compute as Pig does."""

from collections import Counter
from collections.abc import Callable, Sequence
from inspect import Parameter, Signature
from itertools import count
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection
from duckdb.func import FunctionNullHandling, PythonUDFType

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type, unnamed
from pigout_streaming.sql.types import sql_type

_ARROW_SCALARS = {
    Scalar.BOOLEAN: pa.bool_(),
    Scalar.INT: pa.int32(),
    Scalar.LONG: pa.int64(),
    Scalar.FLOAT: pa.float32(),
    Scalar.DOUBLE: pa.float64(),
    Scalar.CHARARRAY: pa.string(),
    Scalar.BYTEARRAY: pa.binary(),
}
# Connections to one database share their functions, so names are unique in the process.
_numbers = count()


class PythonFunctions:
    """The Python functions of one connection. Each is registered when SQL first needs it, and sees nulls too."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self.warnings: Counter[str] = Counter()
        self._connection = connection
        self._names: dict[tuple[Callable[..., Any], tuple[Type, ...], Type], str] = {}

    def call(self, function: Callable[..., Any], arguments: Sequence[tuple[str, Type]], result: Type) -> str:
        if not arguments:
            # DuckDB tells a function the number of rows only through its arguments.
            return self.call(lambda _: function(), [("true", Scalar.BOOLEAN)], result)
        signature = function, tuple(unnamed(type_) for _, type_ in arguments), unnamed(result)
        if signature not in self._names:
            self._names[signature] = self._register(*signature)
        return f"{self._names[signature]}({', '.join(sql for sql, _ in arguments)})"

    def warn(self, message: str) -> None:
        self.warnings[message] += 1

    def _register(self, function: Callable[..., Any], parameters: Sequence[Type], result: Type) -> str:
        result_type = arrow_type(result)

        def apply(*columns: pa.ChunkedArray) -> pa.Array:
            values = map(function, *map(python_values, columns, parameters))
            return pa.array(list(values), result_type)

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


def arrow_type(type_: Type) -> pa.DataType:
    match type_:
        case Scalar():
            return _ARROW_SCALARS[type_]
        case TupleType(fields):
            if fields is None:
                return pa.list_(pa.binary())
            return pa.struct([(f"f{index}", arrow_type(field.type)) for index, field in enumerate(fields)])
        case BagType(item):
            return pa.list_(arrow_type(item))
        case MapType(value):
            return pa.map_(pa.string(), arrow_type(value))


def python_values(column: pa.ChunkedArray, type_: Type) -> list[Any]:
    """A column's values, with a tuple for a tuple, a list for a bag and a dict for a map."""
    values: list[Any] = column.to_pylist()
    return values if isinstance(type_, Scalar) else [_python_value(value, type_) for value in values]


def _python_value(value: Any, type_: Type) -> Any:
    if value is None:
        return None
    match type_:
        case TupleType(fields):
            if fields is None:
                return tuple(value)
            return tuple(_python_value(each, field.type) for each, field in zip(value.values(), fields, strict=True))
        case BagType(item):
            return [_python_value(each, item) for each in value]
        case MapType(value_type):
            return {key: _python_value(each, value_type) for key, each in value}
    return value
