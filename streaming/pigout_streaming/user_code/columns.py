"""Arrow columns as hooks see them, and as they may return them."""

from contextlib import suppress
from typing import Any

import pyarrow as pa

from pigout_streaming.model.types import NUMBERS, Scalar, Type
from pigout_streaming.user_code.results import Fitter
from pigout_streaming.values import arrow_type, arrow_values


def plain_column(column: pa.ChunkedArray, type_: Type) -> pa.Array:
    """One array, in which a datetime is a timestamp in UTC."""
    array = column.combine_chunks().cast(arrow_type(type_))
    if type_ is Scalar.DATETIME:
        return array.flatten()[0].cast(pa.timestamp("ms", "UTC"))
    return array


def fitted_column(values: Any, type_: Type, fitter: Fitter) -> pa.Array:
    """`values` is an Arrow array, or any other sequence."""
    if hasattr(values, "dtype"):  # NumPy's or pandas'.
        values = pa.array(values)
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    if isinstance(values, pa.Array):
        wanted = arrow_type(type_)
        if values.type == wanted and type_ not in (Scalar.BIGINTEGER, Scalar.BIGDECIMAL):
            return values
        if type_ in NUMBERS and (pa.types.is_integer(values.type) or pa.types.is_floating(values.type)):
            with suppress(pa.ArrowInvalid):
                return values.cast(wanted)
        values = [_python_value(value, values.type) for value in values.to_pylist()]
    if not fitter.are_plain(values, type_):
        values = [fitter.fit(value, type_) for value in values]
    return arrow_values(values, type_)


def _python_value(value: Any, type_: pa.DataType) -> Any:
    """With a tuple for a struct, and a dict for a map."""
    if value is None:
        return None
    if pa.types.is_struct(type_):
        return tuple(_python_value(each, field.type) for each, field in zip(value.values(), type_, strict=True))
    if pa.types.is_map(type_):
        return {key: _python_value(each, type_.item_type) for key, each in value}
    return [_python_value(each, type_.value_type) for each in value] if isinstance(value, list) else value
