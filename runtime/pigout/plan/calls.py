"""Binds calls of functions, by their own names or by those that DEFINE gave them."""

from collections.abc import Sequence

from pigout.errors import UsageError, suggestion
from pigout.latin import syntax
from pigout.plan.definitions import Definitions
from pigout.plan.rows import Spread, tuple_value
from pigout.source import SourceError, Span
from pigout_streaming import builtins
from pigout_streaming.builtins.contract import BadCall, Settings, Value

PACKAGE = "org.apache.pig.builtin."


def bind_function(
    name: syntax.Name, arguments: Sequence[Value | Spread], definitions: Definitions, span: Span
) -> Value:
    defined = definitions.functions
    definition = defined.get(name.text)
    if definition:
        name = definition.name
    short = name.text.removeprefix(PACKAGE)
    if short in builtins.NOT_BUILT:
        raise SourceError(f"the function {short} is not supported yet", name.span)
    if short not in builtins.names():
        if "." in short:
            raise SourceError(f"the Java function `{name.text}` is not supported yet", name.span)
        hint = suggestion(short, [*builtins.names(), *builtins.NOT_BUILT, *defined.keys() - {short}], "functions")
        raise SourceError(f"there is no function `{short}`{hint}", name.span)

    def read(path: str) -> bytes:
        try:
            return definitions.environment.read(definitions.environment.locate(path))
        except UsageError as error:
            raise BadCall(str(error)) from error

    return call(
        short,
        arguments,
        span,
        Settings(tuple(each.value for each in definition.settings), read) if definition else None,
    )


def call(function: str, arguments: Sequence[Value | Spread], span: Span, settings: Settings | None = None) -> Value:
    values = [each for each in arguments if isinstance(each, Value)]
    if len(values) < len(arguments):
        if function == "TOTUPLE":
            return tuple_value(arguments)
        raise SourceError(f"passing {function} an unknown number of fields is not supported yet; list them", span)
    try:
        return builtins.bind_call(function, values, settings)
    except BadCall as error:
        raise SourceError(str(error), span) from None
