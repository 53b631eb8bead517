"""The functions that check, label or narrow a row: Assert, UniqueID and PluckTuple."""

import secrets
from collections.abc import Sequence
from itertools import count

from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.function import Binder, Function, Invocation, needing_settings
from pigout_streaming.builtins.java_regex.scanner import PatternError
from pigout_streaming.builtins.patterns import matches
from pigout_streaming.builtins.signatures import as_text, called, fit
from pigout_streaming.model.expressions import Coalesce, Conditional, Expr, Fail, Literal, MakeTuple, Splice
from pigout_streaming.model.types import OPEN_TUPLE, Field, Scalar, TupleType

_TEXT, _BOOLEAN = Scalar.CHARARRAY, Scalar.BOOLEAN


def _assert(name: str, arguments: Sequence[Value]) -> Value:
    (condition,) = fit(name, arguments[:1], (_BOOLEAN,))
    message: Expr = Literal("Assertion violated", _TEXT)
    if len(arguments) > 1:
        told = called("CONCAT", [Literal("Assertion violated: ", _TEXT), as_text(arguments[1].expr)], _TEXT)
        message = Coalesce(told.expr, message)
    holds = Coalesce(condition, Literal("false", _BOOLEAN))
    return Value(Conditional(holds, Literal("true", _BOOLEAN), Fail(message, _BOOLEAN)), _BOOLEAN)


def _unique_id(name: str, _: Sequence[Value]) -> Value:
    return Value(called(name, [], _TEXT).expr, _TEXT, "uniqueid")


def _unique_id_sql(invocation: Invocation) -> str:
    """Pig begins with the task's number, which would repeat from job to job and from site to site."""
    numbers = invocation.python.call(count().__next__, [], Scalar.LONG)
    return f"'{secrets.randbits(63)}-' || {numbers}"


def _pluck(settings: Settings) -> Binder:
    prefix, *others = settings.values
    keeps_matches = not others or others[0].lower() == "true"

    def bind(name: str, arguments: Sequence[Value]) -> Value:
        if any(each.name is None for each in arguments):
            raise BadCall(f"{name} chooses fields by name, so each needs one")
        try:
            kept = [
                each
                for each in arguments
                if (matches(each.name or "", prefix) or (each.name or "").startswith(prefix)) == keeps_matches
            ]
        except PatternError as error:
            raise BadCall(str(error)) from error
        if not kept:
            return Value(Splice(()), OPEN_TUPLE, "plucked")
        fields = TupleType(tuple(Field(each.name, each.type) for each in kept))
        return Value(MakeTuple(tuple(each.expr for each in kept)), fields, "plucked")

    return bind


FUNCTIONS = {
    "Assert": Function(_assert),
    "PluckTuple": needing_settings("'prefix'", _pluck),
    "UniqueID": Function(_unique_id, _unique_id_sql),
}
