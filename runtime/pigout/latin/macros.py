"""Turns the call of a macro into statements."""

import dataclasses
import re
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from pigout.latin import syntax
from pigout.latin.parser import parse_text
from pigout.latin.substitution import substitute
from pigout.latin.traversal import aliases_named, rewritten
from pigout.source import Call, SourceError
from pigout.units import counted


def check_macro(macro: syntax.Macro) -> None:
    names = [*macro.parameters, *macro.results]
    for index, name in enumerate(macro.parameters):
        if any(each.text == name.text for each in names[:index]):
            raise SourceError(f"the macro has two parameters called `{name.text}`", name.span)
    body = macro.body.source.text[macro.body.start : macro.body.end]
    for name in macro.results:
        if not re.search(rf"\$\{{?{name.text}\b", body):
            raise SourceError(f"the macro never assigns its result; write `${name.text} = ...` in it", name.span)


def body_of(macro: syntax.Macro, call: syntax.MacroCall, parameters: Mapping[str, str]) -> list[syntax.Written]:
    """The macro's statements, with its own parameters replaced before the script's."""
    name = macro.name.text
    if len(call.arguments) != len(macro.parameters):
        wanted = f"{counted(len(macro.parameters), 'argument')} ({', '.join(each.text for each in macro.parameters)})"
        raise SourceError(f"the macro `{name}` takes {wanted}, not {len(call.arguments)}", call.span)
    if len(call.results) != len(macro.results):
        gives = counted(len(macro.results), "relation")
        raise SourceError(f"the macro `{name}` returns {gives}, and this call names {len(call.results)}", call.span)
    values = [*(each.value for each in call.arguments), *(each.text for each in call.results)]
    own = {each.text: value for each, value in zip((*macro.parameters, *macro.results), values, strict=True)}
    source = dataclasses.replace(macro.body.source, call=Call(name, call.span))
    return parse_text(substitute(source, {**parameters, **own}, macro.body.start + 1, macro.body.end - 1))


def with_private_aliases(
    statements: Sequence[syntax.Statement], call: syntax.MacroCall, number: int
) -> list[syntax.Statement]:
    """Renames each alias that the macro assigns, as Pig does, unless the call names it."""
    public = {each.text for each in call.results} | {each.value for each in call.arguments if not each.is_quoted}
    private: dict[str, str] = {}

    def renamed(node: syntax.Syntax) -> syntax.Syntax | None:
        match node:
            case syntax.Name(_, text):
                return replace(node, text="::".join(private.get(part, part) for part in text.split("::")))
            case syntax.Function() | syntax.Define() | syntax.DefineCommand() | syntax.Register() | syntax.Exec():
                return node
            case syntax.Call(_, _, arguments):
                return replace(node, arguments=rewritten(arguments, renamed))
            case syntax.Dereference(_, owner):
                return replace(node, owner=rewritten(owner, renamed))
            case syntax.Stream(_, source):
                return replace(node, input=rewritten(source, renamed))
            case syntax.Assign(_, _, value):
                return replace(node, value=rewritten(value, renamed))
        return None

    result = []
    for written in statements:
        statement = rewritten(written, renamed)
        for alias in {each.text for each in aliases_named(written)} - public:
            private[alias] = f"macro_{call.name.text}_{alias}_{number}"
        if isinstance(statement, syntax.Assign):
            statement = replace(statement, alias=rewritten(statement.alias, renamed))
        elif isinstance(statement, syntax.Split):
            branches = tuple((rewritten(name, renamed), condition) for name, condition in statement.branches)
            statement = replace(statement, branches=branches, otherwise=rewritten(statement.otherwise, renamed))
        result.append(statement)
    return result
