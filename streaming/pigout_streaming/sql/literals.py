"""Constants as SQL."""

from decimal import Decimal

from pigout_streaming.model.expressions import FAIL_MARK, Literal
from pigout_streaming.model.types import Scalar, Type
from pigout_streaming.sql.java_big import big_text
from pigout_streaming.sql.types import sql_type


def text_literal(text: str) -> str:
    """SQL for any string. Half a surrogate pair becomes `?`, as it does when Java writes it."""
    data = text.encode(errors="replace")
    if b"\0" in data:
        return f"decode({bytes_literal(data)})"
    return "'" + data.decode().replace("'", "''") + "'"


def bytes_literal(data: bytes) -> str:
    spelled = "".join(chr(byte) if 32 <= byte < 127 and byte not in b"'\"\\" else f"\\x{byte:02X}" for byte in data)
    return f"'{spelled}'::BLOB"


def null_literal(type_: Type) -> str:
    return f"NULL::{sql_type(type_)}"


def failure(message: str, type_: Type) -> str:
    """SQL that fails the run. DuckDB evaluates it only for a row that gets there, since `error` is volatile."""
    return f"CAST(error(concat({text_literal(FAIL_MARK)}, {message})) AS {sql_type(type_)})"


def literal_sql(literal: Literal) -> str:
    text, type_ = literal.text, literal.type
    if text is None:
        return null_literal(type_)
    match type_:
        case Scalar.CHARARRAY:
            return f"{text_literal(text)}::VARCHAR"
        case Scalar.BYTEARRAY:
            return bytes_literal(text.encode(errors="replace"))
        case Scalar.INT | Scalar.LONG:
            text = str(int(text))
        case Scalar.BIGINTEGER | Scalar.BIGDECIMAL:
            text = big_text(Decimal(text))
    return f"{text_literal(text)}::{sql_type(type_)}"
