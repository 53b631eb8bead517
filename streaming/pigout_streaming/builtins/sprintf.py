"""SPRINTF. A constant format becomes a CONCAT of its parts, most of which DuckDB can spell."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Failed, Function, Invocation, Writer, in_python
from pigout_streaming.builtins.java_format import BadFormat, Specifier, parse, render
from pigout_streaming.builtins.mathematics import is_far_from_tie_sql
from pigout_streaming.builtins.signatures import as_text, called, misfit
from pigout_streaming.builtins.utf16 import is_narrow_sql
from pigout_streaming.model.expressions import Call, Conditional, Expr, IsNull, Literal, null
from pigout_streaming.model.types import BIG_NUMBERS, Scalar, Type

_TEXT = Scalar.CHARARRAY
_FIELD = "SPRINTF field"
"""Takes a format that is one specifier, and its value."""
_FIELDS = "SPRINTF of the fields"


def _sprintf(name: str, arguments: Sequence[Value]) -> Value:
    if not arguments:
        raise misfit(name, arguments, "a format and the values for it")
    format_, values = as_text(arguments[0].expr), [argument.expr for argument in arguments[1:]]
    if not isinstance(format_, Literal) or format_.text is None:
        return called(name, [format_, *values, *map(as_text, values)], _TEXT)
    if any(isinstance(value, Literal) and value.text is None for value in values):
        return Value(null(_TEXT), _TEXT)
    try:
        parts = parse(format_.text, tuple(value.type for value in values))
    except BadFormat as error:
        raise BadCall(str(error)) from error
    texts = [Literal(part, _TEXT) if isinstance(part, str) else _field(part, values[part.argument]) for part in parts]
    result: Expr = Call("CONCAT", tuple(texts), _TEXT) if texts else Literal("", _TEXT)
    # A null makes the result null even if the format does not use it.
    for unused in sorted(set(range(len(values))) - {part.argument for part in parts if isinstance(part, Specifier)}):
        result = Conditional(IsNull(values[unused]), null(_TEXT), result)
    return Value(result, _TEXT)


def _field(specifier: Specifier, value: Expr) -> Expr:
    spelled = _spelled(specifier)
    if spelled in ("%s", "%d"):
        return as_text(value)
    return Call(_FIELD, (Literal(spelled, _TEXT), as_text(value) if specifier.conversion == "s" else value), _TEXT)


def _spelled(specifier: Specifier) -> str:
    precision = "" if specifier.precision is None else f".{specifier.precision}"
    letter = specifier.conversion.upper() if specifier.upper else specifier.conversion
    return f"%{specifier.flags}{specifier.width or ''}{precision}{letter}{specifier.time_field}"


def _field_sql(invocation: Invocation) -> str:
    (specifier,) = parse(invocation.constant(0) or "", (invocation.call.arguments[1].type,))
    assert isinstance(specifier, Specifier)
    value, definition = invocation.arguments[1], partial(_render_field, specifier)
    if specifier.upper or specifier.type in BIG_NUMBERS or not set(specifier.flags) <= set("-+ 0"):
        return invocation.in_python(definition)
    printed = f"printf('{_spelled(specifier)}', {value})"
    match specifier.conversion, specifier.precision:
        case "d", _:
            return printed
        case "f", int(digits) if 0 < digits <= 15:
            return invocation.shortcut(is_far_from_tie_sql(f"CAST({value} AS DOUBLE)", digits), printed, definition)
        case "s", None:
            padding = f"repeat(' ', {specifier.width} - length({value}))"
            padded = f"{value} || {padding}" if "-" in specifier.flags else f"{padding} || {value}"
            return invocation.shortcut(is_narrow_sql(value), padded, definition)
    return invocation.in_python(definition)


def _render_field(specifier: Specifier, _: str, value: object) -> str:
    return render(specifier, value)


@dataclass(frozen=True)
class _Formatter:
    """For a format that differs from row to row. Takes it, the values, then each value as text."""

    types: tuple[Type, ...]

    def __call__(self, format_: str, *values: object) -> str:
        texts = values[len(self.types) :]
        try:
            parts = parse(format_, self.types)
        except BadFormat as error:
            raise Failed(str(error)) from error
        return "".join(
            part
            if isinstance(part, str)
            else render(part, (texts if part.conversion == "s" else values)[part.argument])
            for part in parts
        )


def _sprintf_sql(invocation: Invocation) -> str:
    given = invocation.call.arguments[1:]
    return invocation.in_python(_Formatter(tuple(value.type for value in given[: len(given) // 2])))


def _format_fields(fields: tuple[bytes | None, ...]) -> str | None:
    texts = [field.decode(errors="replace") for field in fields if field is not None]
    if not fields or len(texts) < len(fields):
        return None
    return _Formatter((Scalar.BYTEARRAY,) * (len(texts) - 1))(texts[0], *fields[1:], *texts[1:])


FUNCTIONS = {
    "SPRINTF": Function(_sprintf, _sprintf_sql, bind_spread=lambda _, fields: called(_FIELDS, [fields.expr], _TEXT))
}
WRITERS: dict[str, Writer] = {_FIELD: _field_sql, _FIELDS: in_python(_format_fields)}
