"""Values that DuckDB compares, hashes and orders as Pig does the originals."""

from collections.abc import Iterable

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.sql.big_digits import order_terms
from pigout_streaming.sql.tuples import get_field, make_tuple, unless_null

_LAST = "chr(1114111)"


def key_terms(sql: str, type_: Type) -> list[str]:
    """Terms whose joint equality, hash and ASC NULLS FIRST order are Pig's for GROUP, JOIN, DISTINCT and ORDER.

    `sql` must be cheap to repeat. Each term is null exactly when the value is. A chararray stands for itself,
    because Hadoop sorts such a key by its UTF-8 bytes.
    """
    return [sql] if type_ is Scalar.CHARARRAY else value_terms(sql, type_)


def value_terms(sql: str, type_: Type, depth: int = 0) -> list[str]:
    """Like `key_terms`, for the order in which Pig compares values in memory."""
    item = f"k{depth}"
    match type_:
        case Scalar.FLOAT | Scalar.DOUBLE:
            return [sql, f"({sql} = 0 AND NOT signbit({sql}))"]
        case Scalar.CHARARRAY:
            return [utf16_key(sql)]
        case Scalar.BIGINTEGER | Scalar.BIGDECIMAL:
            return order_terms(sql)
        case Scalar.DATETIME:
            return [f"({sql}).millis"]
        case Scalar():
            return [sql]
        case TupleType(fields) if fields is not None:
            parts = ((get_field(sql, type_, index), field.type) for index, field in enumerate(fields))
            return [unless_null(sql, _row(parts, depth))]
        case TupleType():
            items = f"list_transform({sql}, lambda {item}: {_row([(item, Scalar.BYTEARRAY)], depth + 1)})"
        case BagType(item_type):
            items = f"list_sort(list_transform({sql}, lambda {item}: {_row([(item, item_type)], depth + 1)}))"
        case MapType(value):
            entry = _row([(f"({item}).key", Scalar.CHARARRAY), (f"({item}).value", value)], depth + 1)
            items = f"list_sort(list_transform(map_entries({sql}), lambda {item}: {entry}))"
    # Of two collections the smaller comes first, whatever they hold.
    return [f"cardinality({sql})" if isinstance(type_, MapType) else f"len({sql})", items]


def _row(parts: Iterable[tuple[str, Type]], depth: int) -> str:
    # Inside a nested value DuckDB puts nulls last, so each part is led by whether it is there.
    return make_tuple(term for sql, type_ in parts for term in (f"{sql} IS NOT NULL", *value_terms(sql, type_, depth)))


def utf16_key(text: str) -> str:
    """Text whose UTF-8 order is the original's UTF-16 order, in which U+E000 to U+FFFF follow every other character.

    Those characters are put behind the last code point, and that one is told from them by a space.
    """
    spaced = f"replace({text}, {_LAST}, {_LAST} || ' ')"
    moved = rf"regexp_replace({spaced}, '[\x{{E000}}-\x{{FFFF}}]', {_LAST} || '\0', 'g')"
    return f"CASE WHEN strlen({text}) = length({text}) THEN {text} ELSE {moved} END"


def text_of_utf16_key(key: str) -> str:
    return rf"regexp_replace({key}, '(\x{{10FFFF}}) |\x{{10FFFF}}(.)', '\1\2', 'g')"
