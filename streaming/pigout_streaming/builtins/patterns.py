"""The functions that take a regular expression.

A constant pattern runs in DuckDB for the texts where RE2 gives Java's answer. Everything else runs in Python.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.function import Binder, Function, Invocation, NoAnswer, Writer
from pigout_streaming.builtins.java_regex import automaton, matching
from pigout_streaming.builtins.java_regex.scanner import MalformedPattern, PatternError
from pigout_streaming.builtins.java_regex.translation import Translation, translate
from pigout_streaming.builtins.signatures import called, fit
from pigout_streaming.builtins.utf16 import is_narrow_sql, to_units
from pigout_streaming.model.expressions import Call, Coalesce, Expr, Literal
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, Scalar, TupleType
from pigout_streaming.sql.literals import text_literal

_TEXT, _INT = Scalar.CHARARRAY, Scalar.INT
_MATCHES = "MATCHES"
_MATCHES_UNITS = "MATCHES by UTF-16 unit"
_LAST_DUCKDB_GROUP = 9
_FOUND = BagType(TupleType((Field("match", _TEXT),)))


def bind_matches(text: Value, pattern: Value) -> Value:
    subject, expression = fit(_MATCHES, [text, pattern], (_TEXT, _TEXT))
    name = _MATCHES
    if isinstance(expression, Literal) and expression.text and (java := automaton.as_java(expression.text)):
        # The automaton's `.` is one unit, which shows only where it is not repeated at will.
        name = _MATCHES_UNITS if re.search(r"\.(?!\*)", java) else _MATCHES
        expression = Literal(java, _TEXT)
    _checked(expression)
    return called(name, [subject, expression], Scalar.BOOLEAN)


def bind_java_matches(text: Expr, pattern: Expr) -> Value:
    """As MATCHES, but with Java's reading of every pattern."""
    _checked(pattern)
    return called(_MATCHES, [text, pattern], Scalar.BOOLEAN)


def matches(text: str, pattern: str) -> bool:
    return matching.compiled(pattern).fullmatch(text) is not None


def _matches_units(text: str, pattern: str) -> bool:
    return matches(to_units(text), to_units(pattern))


def _matches_sql(invocation: Invocation) -> str:
    if not (pattern := _runnable(invocation)):
        return invocation.in_python(matches)
    return _unless_misread(invocation, pattern, _apply("regexp_full_match", invocation, pattern), matches)


def _matches_units_sql(invocation: Invocation) -> str:
    if not (pattern := _runnable(invocation)):
        return invocation.in_python(_matches_units)
    matched = _apply("regexp_full_match", invocation, pattern)
    return invocation.shortcut(is_narrow_sql(invocation.arguments[0]), matched, _matches_units)


def _replace(name: str, arguments: Sequence[Value]) -> Value:
    text, pattern, replacement = fit(name, arguments, (_TEXT, _TEXT, _TEXT))
    _checked(pattern)
    if not isinstance(replacement, Literal) or replacement.text is None:
        # A null replacement is like a malformed one: it gives null only where the pattern matches.
        replacement = Coalesce(replacement, Literal("$", _TEXT))
    return called(name, [text, pattern, replacement], _TEXT)


def replace(text: str, pattern: str, replacement: str) -> str:
    try:
        return matching.replace_all(text, pattern, replacement)
    except MalformedPattern as error:
        raise NoAnswer("the regular expression is malformed") from error
    except matching.BadReplacement as error:
        raise NoAnswer(str(error)) from error


def _replace_sql(invocation: Invocation) -> str:
    pattern, replacement = _runnable(invocation), invocation.constant(2)
    # RE2 skips an empty match that touches the match before it.
    if not pattern or pattern.whole.may_be_empty or replacement is None:
        return invocation.in_python(replace)
    try:
        parts = matching.parts_of(replacement, invocation.constant(1) or "")
    except matching.BadReplacement:
        return invocation.in_python(replace)
    groups = [part for part in parts if isinstance(part, int)]
    if max(groups, default=0) > _LAST_DUCKDB_GROUP:
        return invocation.in_python(replace)
    if pattern.whole.literal and not groups:
        old, new = text_literal(pattern.whole.literal), text_literal("".join(map(str, parts)))
        return f"replace({invocation.arguments[0]}, {old}, {new})"
    rewrite = "".join(f"\\{part}" if isinstance(part, int) else part.replace("\\", r"\\") for part in parts)
    replaced = _apply("regexp_replace", invocation, pattern, text_literal(rewrite), "'g'")
    return _unless_misread(invocation, pattern, replaced, replace)


def _extract(name: str, arguments: Sequence[Value]) -> Value:
    text, pattern, group = fit(name, arguments, (_TEXT, _TEXT, _INT))
    _checked(pattern)
    if isinstance(group, Literal) and int(group.text or 0) < 0:
        raise BadCall(f"{name} takes the number of a group, or 0 for the whole match, not {group.text}")
    return called(name, [text, pattern, group], _TEXT)


def extract(text: str, pattern: str, group: int) -> str | None:
    found = matching.compiled(pattern).search(text)
    return found[group] if found and 0 <= group <= found.re.groups else None


def _extract_sql(invocation: Invocation) -> str:
    pattern, group = _runnable(invocation), invocation.constant(2)
    if not pattern or group is None or not (captured := _group_sql(invocation, pattern, int(group))):
        return invocation.in_python(extract)
    return _unless_misread(invocation, pattern, captured, extract)


def _group_sql(invocation: Invocation, pattern: Translation, group: int) -> str | None:
    """SQL for a group of the first match, if an empty group can be told from one that took no part."""
    body = pattern.groups.get(group) if group else pattern.whole
    if body is None or group > _LAST_DUCKDB_GROUP:
        return None
    captured = _apply("regexp_extract", invocation, pattern, str(group))
    if not body.may_be_empty:
        return f"nullif({captured}, '')"
    if group == 0 or group in pattern.whole.certain_groups:
        return f"CASE WHEN {_apply('regexp_matches', invocation, pattern)} THEN {captured} END"
    return None


def _extract_all(name: str, arguments: Sequence[Value]) -> Value:
    text, pattern = fit(name, arguments, (_TEXT, _TEXT))
    _checked(pattern)
    return called(name, [text, pattern], OPEN_TUPLE)


def extract_all(text: str, pattern: str) -> tuple[bytes | None, ...] | None:
    found = matching.compiled(pattern).fullmatch(text)
    return tuple(None if group is None else group.encode() for group in found.groups()) if found else None


def _extract_all_sql(invocation: Invocation) -> str:
    pattern = _runnable(invocation)
    if not pattern or not pattern.groups:
        return invocation.in_python(extract_all)
    fields = []
    for number, body in sorted(pattern.groups.items()):
        if body.may_be_empty and number not in pattern.whole.certain_groups:
            return invocation.in_python(extract_all)
        fields.append(f"encode(found.g{number})" if body.may_be_empty else f"encode(nullif(found.g{number}, ''))")
    names = ", ".join(f"'g{number}'" for number in sorted(pattern.groups))
    whole = text_literal(rf"\A(?:{pattern.whole.re2})\z")
    found = f"regexp_extract({invocation.arguments[0]}, {whole}, [{names}])"
    groups = f"list_transform([{found}], lambda found: [{', '.join(fields)}])[1]"
    matched = _apply("regexp_full_match", invocation, pattern)
    return _unless_misread(invocation, pattern, f"CASE WHEN {matched} THEN {groups} END", extract_all)


def _enclosing(bind: Binder, setting: bool, before: str, after: str) -> Callable[[Settings], Binder]:
    """DEFINE's setting says whether a pattern must match the whole text. `setting` is the one that changes it."""

    def bind_enclosed(name: str, arguments: Sequence[Value]) -> Value:
        call = bind(name, arguments).expr
        assert isinstance(call, Call)
        text, pattern, *others = call.arguments
        if isinstance(pattern, Literal) and pattern.text is not None:
            pattern = Literal(before + pattern.text + after, _TEXT)
            _checked(pattern)
        else:
            pattern = Call("CONCAT", (Literal(before, _TEXT), pattern, Literal(after, _TEXT)), _TEXT)
        return called(name, [text, pattern, *others], call.type)

    return lambda settings: bind_enclosed if (settings.values[0].lower() == "true") == setting else bind


def _search(name: str, arguments: Sequence[Value]) -> Value:
    text, pattern = fit(name, arguments, (_TEXT, _TEXT))
    if (translation := _checked(pattern)) and not translation.groups:
        raise BadCall(f"{name} gives the first group of each match; put part of the pattern in parentheses")
    return Value(called(name, [text, pattern], _FOUND).expr, _FOUND, "bag_0")


def search(text: str, pattern: str) -> list[tuple[str | None]] | None:
    return [(found[1],) for found in matching.find_all(text, pattern)] or None


def _search_sql(invocation: Invocation) -> str:
    pattern = _runnable(invocation)
    if not pattern or pattern.whole.may_be_empty or 1 not in pattern.whole.certain_groups:
        return invocation.in_python(search)
    found = _apply("regexp_extract_all", invocation, pattern, "1")
    bag = f"list_transform({found}, lambda found: struct_pack(f0 := found))"
    matched = _apply("regexp_matches", invocation, pattern)
    return _unless_misread(invocation, pattern, f"CASE WHEN {matched} THEN {bag} END", search)


def _split(name: str, arguments: Sequence[Value]) -> Value:
    given = fit(name, arguments, (_TEXT,), (_TEXT, _TEXT), (_TEXT, _TEXT, _INT))
    text, pattern, limit = given + (Literal(r"\s", _TEXT), Literal("0", _INT))[len(given) - 1 :]
    _checked(pattern)
    return called(name, [text, pattern, limit], OPEN_TUPLE if name == "STRSPLIT" else BagType(OPEN_TUPLE))


def split(text: str, pattern: str, limit: int) -> tuple[bytes, ...]:
    try:
        return tuple(piece.encode() for piece in matching.split(text, pattern, limit))
    except MalformedPattern as error:
        raise NoAnswer("the regular expression is malformed") from error


def split_to_bag(text: str, pattern: str, limit: int) -> list[tuple[bytes]]:
    return [(piece,) for piece in split(text, pattern, limit)]


def _split_sql(invocation: Invocation) -> str:
    to_tuple = invocation.call.type == OPEN_TUPLE
    definition = split if to_tuple else split_to_bag
    pattern = _runnable(invocation)
    if not pattern or not (pieces := _pieces_sql(invocation, pattern)):
        return invocation.in_python(definition)
    return f"list_transform({pieces}, lambda piece: {'encode(piece)' if to_tuple else '[encode(piece)]'})"


def _pieces_sql(invocation: Invocation, pattern: Translation) -> str | None:
    text, limit, literal = invocation.arguments[0], invocation.constant(2), pattern.whole.literal
    # DuckDB looks for each delimiter in the rest of the text alone, where an anchor would mean something else.
    if limit is None or pattern.whole.may_be_empty or pattern.whole.anchored or (int(limit) > 0 and not literal):
        return None
    delimiter = text_literal(literal or "")
    pieces = f"string_split({text}, {delimiter})" if literal else _apply("string_split_regex", invocation, pattern)
    if (most := int(limit)) < 0:
        return pieces
    if most == 0:
        last = "list_max(list_transform(pieces, lambda piece, place: CASE WHEN piece <> '' THEN place ELSE 0 END))"
        kept = f"CASE WHEN len(pieces) = 1 OR pieces[-1] <> '' THEN pieces ELSE pieces[:{last}] END"
    else:
        rest = f"array_to_string(pieces[{most}:], {delimiter})"
        kept = f"CASE WHEN len(pieces) > {most} THEN list_append(pieces[:{most - 1}], {rest}) ELSE pieces END"
    return f"list_transform([{pieces}], lambda pieces: {kept})[1]"


def _checked(pattern: Expr) -> Translation | None:
    """The translation of a constant pattern, which must have one."""
    if not isinstance(pattern, Literal) or pattern.text is None:
        return None
    try:
        return translate(pattern.text)
    except PatternError as error:
        raise BadCall(str(error)) from error


def _runnable(invocation: Invocation) -> Translation | None:
    """The call's pattern, if it is a constant that RE2 can run."""
    pattern = invocation.constant(1)
    return None if pattern is None or translate(pattern).whole.re2 is None else translate(pattern)


def _apply(function: str, invocation: Invocation, pattern: Translation, *more: str) -> str:
    return f"{function}({', '.join((invocation.arguments[0], text_literal(pattern.whole.re2 or ''), *more))})"


def _unless_misread(invocation: Invocation, pattern: Translation, sql: str, definition: Callable[..., Any]) -> str:
    if not pattern.whole.misread:
        return sql
    misread = f"regexp_matches({invocation.arguments[0]}, {text_literal(pattern.whole.misread.for_re2())})"
    return invocation.shortcut(f"NOT {misread}", sql, definition)


FUNCTIONS = {
    "REGEX_EXTRACT": Function(_extract, _extract_sql, _enclosing(_extract, True, r"\A(?:", r")\z")),
    "REGEX_EXTRACT_ALL": Function(
        _extract_all, _extract_all_sql, _enclosing(_extract_all, False, "(?s:.*?)(?:", ")(?s:.*)")
    ),
    "REGEX_SEARCH": Function(_search, _search_sql),
    "REPLACE": Function(_replace, _replace_sql),
    "STRSPLIT": Function(_split, _split_sql),
    "STRSPLITTOBAG": Function(_split, _split_sql),
}
WRITERS: dict[str, Writer] = {_MATCHES: _matches_sql, _MATCHES_UNITS: _matches_units_sql}
