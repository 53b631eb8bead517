"""Binds the arguments of AvroStorage: Pig's own class, and piggybank's older one."""

import json
import re
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any, get_args

from pigout.errors import UsageError
from pigout.latin import syntax
from pigout.plan.avro_output import Naming, check_fit, schema_for
from pigout.plan.binary_options import Options, at_most, chosen_codec, require_fields
from pigout.plan.environment import Environment
from pigout.source import SourceError, Span
from pigout_streaming.formats.binary.avro_container import Container
from pigout_streaming.formats.binary.damage import Damaged, Unreadable
from pigout_streaming.model.avro_schemas import AvroType, BadSchema, parse_schema, row_of
from pigout_streaming.model.binary_formats import Avro, AvroCodec
from pigout_streaming.model.types import TupleType

_VALUES = {"n": "namespace", "f": "schemafile", "c": "schemaclass", "e": "examplefile"}
_FLAGS = {"r": "allowrecursive", "d": "doublecolons"}
_PIGGYBANK_FLAGS = ("no_schema_check", "multiple_schemas", "ignore_bad_files")
_PIGGYBANK_VALUES = ("schema", "schema_uri", "schema_file", "same", "data", "nullable", "index", "debug")
_COMPRESS = ("mapred.output.compress", "mapreduce.output.fileoutputformat.compress")


@dataclass
class _Arguments:
    span: Span
    naming: Naming
    schema: str | None = None
    skips_bad_files: bool = False
    fields: dict[int, Any] = field(default_factory=dict)
    """The schemas of some fields by position, or None for one that only may not be null."""


def avro_loader(function: syntax.Function, piggybank: bool, environment: Environment) -> Avro:
    given = _piggybank(function, environment) if piggybank else _builtin(function, environment)
    requested = row_of(_parsed(given.schema, given.span), piggybank) if given.schema else None
    return Avro(requested=requested, piggybank=piggybank, skips_bad_files=given.skips_bad_files)


def avro_storer(function: syntax.Function, piggybank: bool, schema: TupleType, environment: Environment) -> Avro:
    given = _piggybank(function, environment) if piggybank else _builtin(function, environment)
    if not (text := given.schema):
        require_fields(schema, function)
        text = json.dumps(schema_for(schema, given.naming, given.fields, function.span))
    check_fit(schema, _parsed(text, given.span), function.span)
    properties = environment.properties
    compresses = any(properties.get(name, "").lower() == "true" for name in _COMPRESS)
    name = properties.get("avro.output.codec", "deflate") if compresses else "null"
    return Avro(schema=text, codec=chosen_codec(name, get_args(AvroCodec), "avro.output.codec", function.span))


def _builtin(function: syntax.Function, environment: Environment) -> _Arguments:
    at_most(2, function, "a schema or a record's name, and a string of options")
    options = Options(function, 1, _VALUES, _FLAGS)
    first = function.settings[0].value.strip() if function.settings else ""
    is_schema = first.startswith(("{", "[", '"'))
    if not is_schema and not re.fullmatch(r"([A-Za-z_]\w*)?", first, re.ASCII):
        message = "AvroStorage takes a schema or a record's name first, and options second: `AvroStorage('', '-d')`"
        raise SourceError(message, function.settings[0].span)
    if name := options.get("schemaclass"):
        raise SourceError(f"the Java class `{name}` is not supported; give its schema with `-f FILE`", options.span)
    record = "pig_output" if is_schema or not first else first
    naming = Naming(record, options.get("namespace"), joins_names=options.get("doublecolons") is not None)
    if path := options.get("schemafile") or options.get("examplefile"):
        return _Arguments(options.span, naming, _schema_file(path, options.span, environment))
    return _Arguments(function.settings[0].span, naming, first) if is_schema else _Arguments(function.span, naming)


def _piggybank(function: syntax.Function, environment: Environment) -> _Arguments:
    settings, span = _piggybank_settings(function), function.span
    naming = Naming(None, nullable=settings.get("nullable", "true").lower() == "true")
    arguments = _Arguments(span, naming, settings.get("schema"), "ignore_bad_files" in settings)
    for name, value in settings.items():
        if numbered := re.fullmatch(r"field([0-9]{1,6})", name):
            arguments.fields[int(numbered[1])] = _field_schema(value, span)
        elif name not in (*_PIGGYBANK_FLAGS, *_PIGGYBANK_VALUES):
            choices = ", ".join((*_PIGGYBANK_VALUES, "fieldN", *_PIGGYBANK_FLAGS))
            raise SourceError(f"piggybank's AvroStorage has no parameter `{name}`; it has {choices}", span)
    whole = None if arguments.fields else settings.get("schema_file")
    if path := settings.get("schema_uri") or settings.get("same") or whole:
        arguments.schema = _schema_file(path, span, environment)
    return arguments


def _piggybank_settings(function: syntax.Function) -> dict[str, str]:
    """From one JSON object, or from names that are each followed by a value unless they are flags."""
    texts = [each.value.strip() for each in function.settings]
    if len(texts) == 1 and texts[0].startswith("{"):
        try:
            pairs = json.loads(texts[0]).items()
        except ValueError as error:
            raise SourceError(f"these parameters are not JSON: {error}", function.settings[0].span) from None
        return {name.lower(): value if isinstance(value, str) else json.dumps(value) for name, value in pairs}
    settings = {}
    for name in (words := filter(None, texts)):
        if (value := "" if name.lower() in _PIGGYBANK_FLAGS else next(words, None)) is None:
            raise SourceError(f"the parameter `{name}` needs a value after it", function.settings[-1].span)
        settings[name.lower()] = value
    return settings


def _field_schema(text: str, span: Span) -> Any:
    if text.upper() == "NOTNULL":
        return None
    if text.startswith("def:"):
        raise SourceError(f"`{text}` is not supported; write the field's schema, or the whole with 'schema'", span)
    text = text if text.startswith(("{", "[", '"')) else json.dumps(text)
    _parsed(text, span)
    return json.loads(text)


def _schema_file(path: str, span: Span, environment: Environment) -> str:
    """The schema in a file of JSON, or in the header of a file of records."""
    try:
        data = environment.read(environment.locate(path))
        if data.startswith(b"Obj\x01"):
            data = Container(BytesIO(data)).header.schema
        return data.decode(json.detect_encoding(data))
    except UsageError as error:
        raise SourceError(str(error), span) from None
    except (Damaged, Unreadable, UnicodeError):
        raise SourceError(f"`{path}` is neither an Avro schema nor a sound Avro file", span) from None


def _parsed(text: str, span: Span) -> AvroType:
    try:
        return parse_schema(text)
    except BadSchema as error:
        raise SourceError(f"this is not an Avro schema: {error}", span) from None
