"""How DuckDB holds each of Pig's types."""

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type

_SCALARS = {
    Scalar.BOOLEAN: "BOOLEAN",
    Scalar.INT: "INTEGER",
    Scalar.LONG: "BIGINT",
    Scalar.FLOAT: "FLOAT",
    Scalar.DOUBLE: "DOUBLE",
    Scalar.BIGINTEGER: "VARCHAR",
    Scalar.BIGDECIMAL: "VARCHAR",
    Scalar.DATETIME: "STRUCT(millis BIGINT, utc_offset INTEGER, zone VARCHAR)",
    Scalar.CHARARRAY: "VARCHAR",
    Scalar.BYTEARRAY: "BLOB",
}


def sql_type(type_: Type) -> str:
    match type_:
        case Scalar():
            return _SCALARS[type_]
        case TupleType(fields):
            if fields is None:
                return "BLOB[]"
            return f"STRUCT({', '.join(f'f{index} {sql_type(field.type)}' for index, field in enumerate(fields))})"
        case BagType(item):
            return f"{sql_type(item)}[]"
        case MapType(value):
            return f"MAP(VARCHAR, {sql_type(value)})"
