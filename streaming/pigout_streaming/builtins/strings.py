"""The functions on text that take no pattern."""

from collections.abc import Callable, Sequence

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Function, Invocation, NoAnswer, Writer, in_sql
from pigout_streaming.builtins.signatures import as_text, called, fit, misfit, returning
from pigout_streaming.builtins.utf16 import from_units, is_ascii_sql, is_narrow_sql, to_units
from pigout_streaming.model.expressions import Literal
from pigout_streaming.model.types import BagType, Field, Scalar, TupleType
from pigout_streaming.sql.literals import text_literal

_TEXT, _INT = Scalar.CHARARRAY, Scalar.INT
_TOKENS = BagType(TupleType((Field("token", _TEXT),)), "tuple_of_tokens")
_CONCAT_FIELDS = "CONCAT of the fields"
_TOKEN_DELIMITERS = ' ",()*'


def _concat(name: str, arguments: Sequence[Value]) -> Value:
    count = max(len(arguments), 2)
    parts = fit(name, arguments, (Scalar.BYTEARRAY,) * count, (_TEXT,) * count)
    return called(name, parts, parts[0].type)


def _concat_sql(invocation: Invocation) -> str:
    return " || ".join(invocation.arguments)


def concat_fields(_: str, fields: Value) -> Value:
    return called(_CONCAT_FIELDS, [fields.expr], Scalar.BYTEARRAY)


def _concat_fields_sql(invocation: Invocation) -> str:
    (fields,) = invocation.arguments
    return f"CASE WHEN len({fields}) > 0 THEN list_reduce({fields}, lambda joined, field: joined || field) END"


def substring(text: str, start: int, stop: int) -> str:
    units = to_units(text)
    if not 0 <= start <= min(stop, len(units)):
        raise NoAnswer("the start is negative, or after the end")
    return from_units(units[start:stop])


def _substring_sql(invocation: Invocation) -> str:
    text, start, stop = invocation.arguments
    inside = f"{start} >= 0 AND {start} <= {stop} AND {start} <= length({text}) AND {is_narrow_sql(text)}"
    return invocation.shortcut(inside, f"substring({text}, {start}::BIGINT + 1, {stop} - {start})", substring)


def _index_of(name: str, arguments: Sequence[Value]) -> Value:
    text, sought, *start = fit(name, arguments, (_TEXT, _TEXT), (_TEXT, _TEXT, _INT))
    return called(name, [text, sought, *(start or [Literal("0", _INT)])], _INT)


def index_of(text: str, sought: str, start: int) -> int:
    units = to_units(text)
    return units.find(to_units(sought), min(max(start, 0), len(units)))


def _index_of_sql(invocation: Invocation) -> str:
    text, sought, start = invocation.arguments
    if invocation.constant(2) == "0":
        found = f"instr({text}, {sought}) - 1"
    else:
        skipped = f"least(greatest({start}, 0), length({text}))"
        place = f"nullif(instr(substring({text}, {skipped} + 1), {sought}), 0)"
        found = f"CASE WHEN {sought} IS NOT NULL AND {start} IS NOT NULL THEN coalesce({place} + {skipped}, 0) - 1 END"
    return invocation.shortcut(is_narrow_sql(text), f"CAST({found} AS INTEGER)", index_of)


def last_index_of(text: str, sought: str) -> int:
    return to_units(text).rfind(to_units(sought))


def _last_index_of_sql(invocation: Invocation) -> str:
    text, sought = invocation.arguments
    from_end = f"instr(reverse({text}), reverse({sought}))"
    found = f"CASE {from_end} WHEN 0 THEN -1 ELSE strlen({text}) - strlen({sought}) - {from_end} + 1 END"
    # Beyond ASCII, DuckDB reverses whole graphemes.
    return invocation.shortcut(is_ascii_sql(text), f"CAST({found} AS INTEGER)", last_index_of)


def _upper_character(character: str) -> str:
    """Java's mapping of one character to one, which leaves `ß` as it is."""
    return next((upper for upper in (character.upper(), character.title()) if len(upper) == 1), character)


def _lower_character(character: str) -> str:
    return character.lower()[0]


def upper_first(text: str) -> str:
    return _upper_character(text[0]) + text[1:] if "" < text[:1] <= "\uffff" else text


def lower_first(text: str) -> str:
    return _lower_character(text[0]) + text[1:] if "" < text[:1] <= "\uffff" else text


def _whole_case(function: str, definition: Callable[[str], str]) -> Writer:
    def write(invocation: Invocation) -> str:
        (text,) = invocation.arguments
        return invocation.shortcut(is_ascii_sql(text), f"{function}({text})", definition)

    return write


def _first_case(function: str, definition: Callable[[str], str]) -> Writer:
    def write(invocation: Invocation) -> str:
        (text,) = invocation.arguments
        changed = f"{function}(left({text}, 1)) || substring({text}, 2)"
        return invocation.shortcut(f"unicode({text}) < 128", changed, definition)

    return write


def _equals_ignoring_case(name: str, arguments: Sequence[Value]) -> Value:
    if len(arguments) != 2:
        raise misfit(name, arguments, "(chararray, chararray)")
    return called(name, [as_text(argument.expr) for argument in arguments], Scalar.BOOLEAN)


def equals_ignoring_case(one: str, other: str) -> bool:
    first, second = ([_lower_character(_upper_character(each)) for each in text] for text in (one, other))
    return first == second


def _equals_ignoring_case_sql(invocation: Invocation) -> str:
    one, other = invocation.arguments
    both_ascii = f"{is_ascii_sql(one)} AND {is_ascii_sql(other)}"
    return invocation.shortcut(both_ascii, f"lower({one}) = lower({other})", equals_ignoring_case)


def _trim_sql(invocation: Invocation) -> str:
    """TRIM removes control characters too, where LTRIM and RTRIM remove only spaces."""
    (text,) = invocation.arguments
    trimmed = rf"regexp_replace({text}, '^[\x00- ]+|[\x00- ]+$', '', 'g')"
    return f"CASE WHEN unicode({text}) > 32 AND unicode(right({text}, 1)) > 32 THEN {text} ELSE {trimmed} END"


def _right_trim_sql(invocation: Invocation) -> str:
    """RTRIM also removes the spaces before a final line break."""
    (text,) = invocation.arguments
    before_break = rf"regexp_replace({text}, ' +(\r\n|.|\n)$', '\1')"
    ends_line = f"unicode(right({text}, 1)) IN (10, 13, 133, 8232, 8233)"
    return f"CASE WHEN {ends_line} THEN {before_break} ELSE rtrim({text}, ' ') END"


def _tokenize(name: str, arguments: Sequence[Value]) -> Value:
    text, *delimiters = fit(name, arguments, (_TEXT,), (_TEXT, _TEXT))
    call = called(name, [text, *(delimiters or [Literal(_TOKEN_DELIMITERS, _TEXT)])], _TOKENS)
    return Value(call.expr, _TOKENS, f"bag_of_tokenTuples_from_{arguments[0].name or 'null'}")


def tokenize(text: str, delimiters: str) -> list[tuple[str]]:
    tokens = [text]
    for delimiter in delimiters:
        tokens = [piece for token in tokens for piece in token.split(delimiter)]
    return [(token,) for token in tokens if token]


def _tokenize_sql(invocation: Invocation) -> str:
    if not (delimiters := invocation.constant(1)):
        return invocation.in_python(tokenize)
    text = invocation.arguments[0]
    first, *others = map(text_literal, dict.fromkeys(delimiters))
    for other in others:
        text = f"replace({text}, {other}, {first})"
    tokens = f"list_filter(string_split({text}, {first}), lambda token: token <> '')"
    return f"list_transform({tokens}, lambda token: struct_pack(f0 := token))"


_text_to_text = returning(_TEXT, (_TEXT,))
_test_of_texts = returning(Scalar.BOOLEAN, (_TEXT, _TEXT))

FUNCTIONS = {
    "CONCAT": Function(_concat, _concat_sql, bind_spread=concat_fields),
    "ENDSWITH": Function(_test_of_texts, in_sql("ends_with({0}, {1})")),
    "EqualsIgnoreCase": Function(_equals_ignoring_case, _equals_ignoring_case_sql),
    "INDEXOF": Function(_index_of, _index_of_sql),
    "LAST_INDEX_OF": Function(returning(_INT, (_TEXT, _TEXT)), _last_index_of_sql),
    "LCFIRST": Function(_text_to_text, _first_case("lower", lower_first)),
    "LOWER": Function(_text_to_text, _whole_case("lower", str.lower)),
    "LTRIM": Function(_text_to_text, in_sql("ltrim({0}, ' ')")),
    "RTRIM": Function(_text_to_text, _right_trim_sql),
    "STARTSWITH": Function(_test_of_texts, in_sql("starts_with({0}, {1})")),
    "SUBSTRING": Function(returning(_TEXT, (_TEXT, _INT, _INT)), _substring_sql),
    "TOKENIZE": Function(_tokenize, _tokenize_sql),
    "TRIM": Function(_text_to_text, _trim_sql),
    "UCFIRST": Function(_text_to_text, _first_case("upper", upper_first)),
    "UPPER": Function(_text_to_text, _whole_case("upper", str.upper)),
}
WRITERS: dict[str, Writer] = {_CONCAT_FIELDS: _concat_fields_sql}
