"""Finds the functions and classes of a registered file that a script can name."""

import ast
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from msgspec.structs import replace

from pigout_hooks import Algebraic, Loader, Storer
from pigout_streaming.model.user_code import Dialect
from pigout_streaming.user_code import pig_util
from pigout_streaming.user_code.importing import JAVA_PACKAGES
from pigout_streaming.user_code.sources import decoded, imports, parsed, unguarded
from pigout_streaming.user_code.survey.java_schemas import Schema, returned_schema
from pigout_streaming.user_code.survey.messages import Offer, Question, Role, Use
from pigout_streaming.user_code.tracebacks import BadResult

_ROLES = ((Algebraic, Role.ALGEBRAIC), (Loader, Role.LOADER), (Storer, Role.STORER))
_WRITTEN_SCHEMA = re.compile(r"""(?m)^\W+outputSchema\(\s*["'](.*)["']\s*\).*\n(?:(?!\s*def\s).*\n)*?\s*def\s+(\w+)""")


class Offers:
    def __init__(
        self, module: ModuleType, question: Question, origin: Callable[[str], str], dialect: Callable[[str], Dialect]
    ) -> None:
        self._names, self._origin = vars(module), origin
        content = Path(question.path).read_bytes()
        tree = parsed(content, dialect(question.path), question.path)
        self._definitions = {each.name: each for each in tree.body if isinstance(each, ast.FunctionDef | ast.ClassDef)}
        self._file = question.origin
        # streaming_python reads a schema from the text, so a comment or a do-nothing decorator declares one too.
        written = [] if question.is_jython else _WRITTEN_SCHEMA.findall(decoded(content)[0])
        self._written = {name: schema for schema, name in written}

    def all(self) -> dict[str, Offer]:
        found = {name: self._offer(name, value) for name, value in self._names.items() if not name.startswith("__")}
        return {name: offer for name, offer in found.items() if offer}

    def in_use(self, use: Use) -> Offer:
        value, offer = self._names[use.name], self.all()[use.name]
        if offer.has_schema_function:
            function = self._names[value.outputSchemaFunction]
            return replace(offer, schema=returned_schema(function(Schema(use.arguments))))
        instance = value(*use.settings)
        if offer.role is Role.LOADER:
            schema = instance.schema and _text(instance, "schema")
            return replace(offer, schema=schema, splittable=bool(instance.splittable))
        if offer.role is Role.ALGEBRAIC:
            least, most = _arity(instance.initial)
            schemas = {"schema": _text(instance, "output_schema"), "partial_schema": _text(instance, "partial_schema")}
            return replace(offer, least=least, most=most, **schemas)
        return offer

    def _offer(self, name: str, value: Any) -> Offer | None:
        definition = self._definitions.get(name)
        place = self._file
        if definition:
            place += f":{min(each.lineno for each in (definition, *definition.decorator_list))}"
        elif isinstance(value, FunctionType):
            place = f"{self._origin(value.__code__.co_filename)}:{value.__code__.co_firstlineno}"
        if isinstance(value, type):
            role = next((role for base, role in _ROLES if issubclass(value, base)), None)
            role = role or (
                Role.PARTITIONER if hasattr(value, "partition") and not issubclass(value, str | bytes) else None
            )
            return Offer(role, place) if role and value.__module__.partition(".")[0] != "pigout_hooks" else None
        is_function = isinstance(value, FunctionType) or (
            callable(value) and (definition or hasattr(value, "outputSchema"))
        )
        if (
            not is_function
            or hasattr(value, "schemaFunction")
            or getattr(value, "__module__", "") in (pig_util.__name__, "pigout_hooks.batches")
        ):
            return None
        least, most = _arity(value)
        problem = self._problem(value, definition)
        if hasattr(value, "batch_schema"):
            return Offer(Role.BATCH, place, value.batch_schema, least=least, most=most, problem=problem)
        schema = getattr(value, "outputSchema", self._written.get(name))
        varies = hasattr(value, "outputSchemaFunction")
        return Offer(Role.FUNCTION, place, None if schema is None else str(schema), None, varies, least, most, problem)

    def _problem(self, function: Any, definition: ast.AST | None) -> str | None:
        for name in imports(unguarded(definition)) if definition else ():
            if name.partition(".")[0] in JAVA_PACKAGES:
                return f"importing Java's `{name}` is not supported; use a Python module instead"
        if wanted := getattr(function, "outputSchemaFunction", None):
            if hasattr(function, "outputSchema"):
                return "it has both `outputSchema` and `outputSchemaFunction`; keep one"
            if not callable(self._names.get(wanted)):
                return f"its `outputSchemaFunction` names `{wanted}`, which the file does not define"
        return None


def _text(instance: object, attribute: str) -> str:
    if not isinstance(text := getattr(instance, attribute, None), str):
        raise BadResult(f'it needs a string as its `{attribute}`, such as "total:long"')
    return text


def _arity(function: Any) -> tuple[int, int | None]:
    try:
        parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    except (TypeError, ValueError):
        return 0, None
    positional = [each for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]
    takes_any = any(each.kind is each.VAR_POSITIONAL for each in parameters)
    return sum(each.default is each.empty for each in positional), None if takes_any else len(positional)
