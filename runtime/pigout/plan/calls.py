"""Binds calls of functions, by their own names or by those that DEFINE gave them."""

from collections.abc import Sequence

from msgspec.structs import replace

from pigout.errors import UsageError, suggestion
from pigout.latin import syntax
from pigout.plan.definitions import Definitions
from pigout.plan.lineage import Lineage
from pigout.plan.rows import Row, Spread, tuple_value
from pigout.source import SourceError, Span
from pigout_streaming import builtins
from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.model.expressions import BagSort, Expr, UserCall
from pigout_streaming.model.traversal import map_children
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Scalar

PACKAGE = "org.apache.pig.builtin."


def bind_function(
    name: syntax.Name, arguments: Sequence[Value | Spread], definitions: Definitions, span: Span, row: Row | None = None
) -> Value:
    """`row` is the one that the call is computed from."""
    definition = definitions.functions.get(name.text)
    if definition:
        name = definition.name
    if code := definitions.user_code(name):
        return code.call(definition.settings if definition else (), arguments, row, span)
    short = name.text.removeprefix(PACKAGE)
    if not builtins.knows(short):
        if "." in short or short in builtins.NOT_BUILT:
            fix = "write it in Python, and REGISTER that USING jython"
            raise SourceError(f"the Java function `{name.text}` is not supported; {fix}", name.span)
        known = [*builtins.names(), *definitions.registered, *definitions.functions.keys() - {short}]
        raise SourceError(f"there is no function `{short}`{suggestion(short, known, 'functions')}", name.span)

    def read(path: str) -> bytes:
        try:
            return definitions.environment.read(definitions.environment.locate(path))
        except UsageError as error:
            raise BadCall(str(error)) from error

    settings = Settings(tuple(each.value for each in definition.settings), read) if definition else None
    result = call(short, arguments, span, settings)
    if short == "TOP" and row:
        return Value(_ranked_as_held(result.expr, arguments[-1].expr, row), result.type, result.name)
    return result


def _ranked_as_held(top: Expr, bag: Expr, row: Row) -> Expr:
    """A number in a tuple with no schema still ranks as a number."""
    if top == bag:
        return top
    top = map_children(top, lambda part: _ranked_as_held(part, bag, row))
    if isinstance(top, BagSort):
        return replace(top, keys=tuple(map(Lineage(row.lineage.node, bag).revealed, top.keys)))
    return top


def call(function: str, arguments: Sequence[Value | Spread], span: Span, settings: Settings | None = None) -> Value:
    values = [each for each in arguments if isinstance(each, Value)]
    try:
        if len(values) == len(arguments):
            return builtins.bind_call(function, values, settings)
        whole = tuple_value(arguments)
        return whole if function == "TOTUPLE" else builtins.bind_spread(function, whole, settings)
    except BadCall as error:
        raise SourceError(str(error), span) from None


def to_flatten(value: Value) -> Value:
    """Pig opens whatever a function with no schema returns. As a bag, a tuple or a single value opens alike."""
    if isinstance(value.expr, UserCall) and value.type is Scalar.BYTEARRAY and value.name is None:
        return Value(replace(value.expr, type=BagType(OPEN_TUPLE)), BagType(OPEN_TUPLE))
    return value
