"""The text that PigStorage writes for a value, or that DUMP shows."""

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type, holds
from pigout_streaming.sql.java_reals import double_text, float_text
from pigout_streaming.sql.map_order import in_hash_order
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.tuples import get_field, unless_null


def render_bytes(scope: Scope, value: str, type_: Type, *, dumped: bool = False) -> str:
    """`value` must be cheap to repeat."""
    if type_ is Scalar.BYTEARRAY:
        return value
    # DuckDB cannot join a list of blobs, so raw bytes travel as the \xNN escapes of its casts to and from text.
    if holds(type_, [Scalar.BYTEARRAY]):
        return f"({_text(scope, value, type_, dumped, escaped=True)})::BLOB"
    return f"encode({_text(scope, value, type_, dumped, escaped=False)})"


def render_scalar(scope: Scope, value: str, type_: Scalar) -> str:
    """Java's text for a scalar that is not text, and is cheap to repeat."""
    if type_ is Scalar.DATETIME:
        from pigout_streaming.dates.text import render_sql  # Only a script with datetimes pays for the import.

        return render_sql(value)
    text, size = f"{value}::VARCHAR", f"abs({value})"
    if type_ not in (Scalar.FLOAT, Scalar.DOUBLE):
        return text
    is_plain = f"{value} IS NULL OR {value} = 0 OR {size} >= 1e-3 AND {size} < 1e7"
    if type_ is Scalar.FLOAT:
        # Where the last digit is a tie, DuckDB spells the float as a double. Long texts that may be such are odd.
        is_short = f"({value} = trunc({value}) OR strlen({text}) <= 8 OR {text}::DOUBLE <> {value}::DOUBLE)"
        exact = scope.python.call(float_text, [(value, type_)], Scalar.CHARARRAY)
        return f"CASE WHEN {is_plain} AND {is_short} THEN {text} ELSE {exact} END"
    # In this range Java's digits are the shortest, as DuckDB's are, and only the notation differs.
    scientific = scope.branch(lambda inner: _scientific(inner.bind(text)))
    exact = scope.python.call(double_text, [(value, type_)], Scalar.CHARARRAY)
    return f"CASE WHEN {is_plain} THEN {text} WHEN {size} BETWEEN 1e-7 AND 1e15 THEN {scientific} ELSE {exact} END"


def _scientific(text: str) -> str:
    """Respells DuckDB's `12345678.9`, `0.00012` or `1.2e-05`."""
    digits = rf"regexp_replace(replace({text}, '.', ''), '^(-?)0*(\d)(\d+?)0*(e.*)?$', '\1\2.\3E')"
    single = rf"regexp_replace(replace({text}, '.', ''), '^(-?)0*(\d).*', '\1\2.0E')"
    is_single = rf"regexp_full_match({text}, '-?(0\.000\d|\de.*)')"
    exponent = (
        f"CASE WHEN contains({text}, 'e') THEN {text}[-3:]::INTEGER WHEN instr({text}, '.') < 4 THEN -4 "
        f"ELSE instr({text}, '.') - starts_with({text}, '-')::INTEGER - 2 END"
    )
    return f"CASE WHEN {is_single} THEN {single} ELSE {digits} END || {exponent}"


def _text(scope: Scope, value: str, type_: Type, dumped: bool, escaped: bool) -> str:
    def part(inner: Scope, sql: str, part_type: Type) -> str:
        return _text(inner, sql, part_type, dumped, escaped)

    def joined(brackets: str, items: str) -> str:
        return unless_null(value, f"concat('{brackets[0]}', list_string_agg({items}), '{brackets[1]}')")

    match type_:
        case Scalar.BYTEARRAY:
            return f"{value}::VARCHAR"
        case Scalar.CHARARRAY:
            return f"encode({value})::VARCHAR" if escaped else value
        case Scalar():
            return render_scalar(scope, value, type_)
        case TupleType(fields):
            if fields is None:
                return joined("()", scope.each(value, lambda _, field: f"concat({field}::VARCHAR)"))
            texts = (part(scope, get_field(value, type_, index), field.type) for index, field in enumerate(fields))
            return unless_null(value, "concat('(', " + ", ',', ".join(texts) + ", ')')")
        case BagType(item):
            # A bag's null tuple stands for Pig's tuple of one null, which a wider type cannot hold.
            return joined("{}", scope.each(value, lambda inner, each: f"coalesce({part(inner, each, item)}, '()')"))
        case MapType():
            return _map_text(scope, value, type_, dumped, escaped, as_java=False)


def _map_text(scope: Scope, value: str, type_: MapType, dumped: bool, escaped: bool, as_java: bool) -> str:
    """DUMP leaves a map that is directly in another to Java, which spells it `{a=1, b=null}`."""

    def entry(inner: Scope, each: str) -> str:
        key, held = _text(inner, f"({each}).key", Scalar.CHARARRAY, dumped, escaped), f"({each}).value"
        if dumped and isinstance(type_.value, MapType):
            text = _map_text(inner, held, type_.value, dumped, escaped, as_java=True)
        else:
            text = _text(inner, held, type_.value, dumped, escaped)
        return f"concat({key}, '=', coalesce({text}, 'null'))" if as_java else f"concat({key}, '#', {text})"

    entries = in_hash_order(scope.each(f"map_entries({value})", entry), value, is_copy=dumped)
    if as_java:
        return unless_null(value, f"concat('{{', array_to_string({entries}, ', '), '}}')")
    return unless_null(value, f"concat('[', list_string_agg({entries}), ']')")
