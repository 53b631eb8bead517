"""The Pig type of each Arrow type."""

import pyarrow as pa

from pigout_streaming.formats.binary.arrays import is_list
from pigout_streaming.formats.binary.damage import Unreadable
from pigout_streaming.model.file_columns import FileColumn, bag_column, map_column, tuple_column
from pigout_streaming.model.types import Scalar, TupleType


def column_for(name: str | None, type_: pa.DataType) -> FileColumn:
    """As OrcStorage has it: a date is a datetime, and a list of structs a bag of those."""
    type_ = plain_type(type_)
    if pa.types.is_struct(type_):
        return tuple_column(name, (column_for(field.name, field.type) for field in type_))
    if pa.types.is_map(type_):
        return map_column(name, column_for(None, type_.item_type))
    if is_list(type_):
        item = column_for(None, type_.value_type)
        return bag_column(name, item if isinstance(item.type, TupleType) else tuple_column(None, [item]))
    if pa.types.is_union(type_):
        raise Unreadable(f"has a union in the field `{name}`, which is not supported; store its branches as fields")
    if pa.types.is_timestamp(type_) or pa.types.is_date(type_):
        return FileColumn(name, Scalar.DATETIME)
    return FileColumn(name, scalar_for(type_), only_nulls=pa.types.is_null(type_))


def plain_type(type_: pa.DataType) -> pa.DataType:
    if pa.types.is_dictionary(type_):
        return plain_type(type_.value_type)
    return plain_type(type_.storage_type) if isinstance(type_, pa.BaseExtensionType) else type_


def scalar_for(type_: pa.DataType) -> Scalar:
    """The type of the stored value, so a number for a date or a time."""
    if pa.types.is_boolean(type_):
        return Scalar.BOOLEAN
    if pa.types.is_null(type_):
        return Scalar.INT
    if pa.types.is_integer(type_) or pa.types.is_temporal(type_):
        return Scalar.LONG if type_.bit_width > 32 or pa.types.is_uint32(type_) else Scalar.INT
    if pa.types.is_floating(type_):
        return Scalar.DOUBLE if type_.bit_width > 32 else Scalar.FLOAT
    if pa.types.is_decimal(type_):
        return Scalar.BIGDECIMAL
    return Scalar.CHARARRAY if type_ in (pa.string(), pa.large_string(), pa.string_view()) else Scalar.BYTEARRAY
