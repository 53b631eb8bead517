"""Lowers LOAD and STORE."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from msgspec.structs import replace

from pigout.errors import UsageError, suggestion
from pigout.federation.location import Location
from pigout.federation.sites import Federation
from pigout.latin import parse, syntax
from pigout.plan import binary_formats
from pigout.plan.binary_formats import binary_loader, binary_storer
from pigout.plan.binary_layouts import shared_layout
from pigout.plan.casts import converted
from pigout.plan.definitions import Definitions
from pigout.plan.environment import Environment
from pigout.plan.nodes import Load, Node, Origin, Store
from pigout.plan.rows import Relation
from pigout.plan.schemas import declared_tuple, fields_phrase
from pigout.plan.text_formats import LOADERS, STORERS, short_name, text_loader, text_storer
from pigout.plan.text_schemas import completed, stored_types
from pigout.source import Source, SourceError, Span
from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.expressions import columns
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.operators import Union
from pigout_streaming.model.text_formats import Json, PigStorage, TextFormat
from pigout_streaming.model.types import OPEN_TUPLE, Field, Scalar, TupleType

_JAVA_LOOKALIKES = ("DBStorage", "HBaseStorage", "PigStorageSchema", "AllLoader", "HCatLoader", "RegExLoader")
"""Real classes, though their names are close to those of the formats here."""


def lower_load(load: syntax.Load, definitions: Definitions, origin: Origin) -> tuple[Node, TupleType]:
    by_site: dict[str, list[str]] = {}
    for location in input_locations(load.paths, definitions.environment):
        by_site.setdefault(location.site, []).append(location.path)
    function = _resolved(load.function, "pig.default.load.func", load.span, definitions)
    declared = declared_tuple(load.schema, OPEN_TUPLE) if load.schema else None
    layouts = [_layout(function, declared, site, paths, definitions) for site, paths in by_site.items()]
    if isinstance(layouts[0].format, TextFormat):
        # As in Pig, one stored schema serves for all the files.
        stored = next((layout.schema for layout in layouts if layout.schema), None)
        layouts = [completed(replace(layout, schema=stored), declared, function.span) for layout in layouts]
    if isinstance(layouts[0].format, BinaryFormat):
        # Fields are matched by name across the sites, so all are read by one layout, in which AS has had its say.
        layouts = [shared_layout(load, dict(zip(by_site, layouts, strict=True)))] * len(layouts)
        schema = layouts[0].schema or OPEN_TUPLE
    else:
        schema = _relation_schema(load.schema, layouts[0].schema, isinstance(layouts[0].format, TextFormat))
    fields = schema.fields or ()
    positions = tuple(range(len(fields))) or None
    names = tuple(field.name for field in fields)
    loads = []
    for (site, paths), layout in zip(by_site.items(), layouts, strict=True):
        read = _as_read(schema, layout.schema) if isinstance(layout.format, TextFormat) else schema
        node = Node(
            Load(site, tuple(paths), layout.format, positions, names, load.paths.span, layout.gives, read), (), origin
        )
        values = tuple(
            converted(converted(column, first.type), field.type)
            for column, first, field in zip(columns(node.types), read.fields or (), fields, strict=False)
        )
        loads.append(node.project(values) if values and values != columns(node.types) else node)
    return loads[0] if len(loads) == 1 else Node(Union(), tuple(loads), origin), schema


def _relation_schema(declared: syntax.TupleDeclaration | None, found: TupleType | None, is_text: bool) -> TupleType:
    """A field that AS gives no type has the loader's."""
    if declared is None or found is None or found.fields is None:
        return declared_tuple(declared, OPEN_TUPLE) if declared else found or OPEN_TUPLE
    if len(declared.fields) in (0, len(found.fields)):
        return declared_tuple(declared, found)
    if is_text:
        counts = f"this names {fields_phrase(len(declared.fields))}, but the files' schema has {len(found.fields)}"
        raise SourceError(f"{counts}; name them all, or give PigStorage the option `-noschema`", declared.span)
    return declared_tuple(declared, OPEN_TUPLE)


def _as_read(schema: TupleType, stored: TupleType | None) -> TupleType:
    """Text is read as its stored type, and only then cast to the declared one."""
    if stored is None or stored.fields is None or schema.fields is None:
        return schema
    pairs = zip(schema.fields, stored.fields, strict=True)
    return TupleType(
        tuple(one if other.type is Scalar.BYTEARRAY else Field(one.name, other.type) for one, other in pairs)
    )


def _layout(
    function: syntax.Function, declared: TupleType | None, site: str, paths: list[str], definitions: Definitions
) -> Layout:
    environment = definitions.environment
    if layout := definitions.loader(function):
        return layout
    if binary := binary_loader(function, declared, environment):
        return environment.layout(site, paths, binary)
    text = text_loader(function, environment.properties)
    if text is None:
        raise _unknown(function, "loader", LOADERS, definitions)
    if isinstance(text, PigStorage) and text.tag == "path":
        text = replace(text, site_uri=_site_uri(site, environment))
    if isinstance(text, Json) and text.schema is None and declared:
        text = replace(text, fallback=declared)
    return environment.layout(site, paths, text)


def _site_uri(site: str, environment: Environment) -> str:
    """Only with no federation file is a path one of this machine."""
    try:
        environment.locate("file:/")
    except UsageError:
        return f"hdfs://{site}"
    return "file:"


def lower_store(store: syntax.Store, relation: Relation, definitions: Definitions) -> Node:
    environment = definitions.environment
    location = located(store.path.value, store.path.span, environment)
    function = _resolved(store.function, "pig.default.store.func", store.span, definitions)
    file_format = (
        definitions.storer(function)
        or binary_storer(function, relation.schema, environment)
        or text_storer(function, location.path, environment.properties)
    )
    if file_format is None:
        raise _unknown(function, "storer", STORERS, definitions)
    if relation.as_text and isinstance(file_format, PigStorage) and not file_format.stored_schema:
        relation = relation.as_text
    node = relation.node
    if isinstance(file_format, TextFormat) and (types := stored_types(file_format, relation.schema, function.span)):
        node = node.project(converted(*pair) for pair in zip(columns(node.types), types, strict=True))
    op = Store(location, file_format, relation.schema, store.path.span)
    return Node(op, (node,), Origin(relation.node.origin.alias, store.span))


def _resolved(function: syntax.Function | None, setting: str, span: Span, definitions: Definitions) -> syntax.Function:
    function = function or _default(setting, definitions.environment.properties.get(setting), span)
    if definition := definitions.functions.get(function.name.text):
        return syntax.Function(function.span, definition.name, function.settings or definition.settings)
    return function


def _default(setting: str, value: str | None, span: Span) -> syntax.Function:
    if value is None:
        return syntax.Function(span, syntax.Name(span, "PigStorage"), ())
    written = value.replace("\\'", "'")  # SET keeps backslashes.
    try:
        match parse(Source(setting, f"a = LOAD 'a' USING {written};"), {}):
            case (syntax.Assign(value=syntax.Load(function=syntax.Function(_, name, settings))),):
                texts = tuple(syntax.Text(span, each.value) for each in settings)
                return syntax.Function(span, syntax.Name(span, name.text), texts)
    except SourceError:
        pass
    raise SourceError(f"`{setting}` must be a function as USING names one, not `{value}`", span)


def _unknown(function: syntax.Function, role: str, names: Sequence[str], definitions: Definitions) -> SourceError:
    name, short = function.name.text, short_name(function)
    if short in (*LOADERS, *STORERS):
        other = {"JsonLoader": "JsonStorage", "JsonStorage": "JsonLoader", "CSVLoader": "CSVExcelStorage"}
        return SourceError(f"`{short}` is not a {role}; use `{other.get(short, 'PigStorage')}`", function.name.span)
    known = [*names, *binary_formats.NAMES, *definitions.functions, *definitions.registered]
    last = name.rpartition(".")[2]
    is_misspelt = get_close_matches(last.casefold(), [each.casefold() for each in known], cutoff=0.8)
    if short == last and is_misspelt and last not in _JAVA_LOOKALIKES:
        return SourceError(f"there is no {role} `{name}`{suggestion(last, known)}", function.name.span)
    fix = f"use {', '.join(f'`{each}`' for each in known[: len(names) + len(binary_formats.NAMES)])}"
    fix = f"{fix}, or write it in Python with `pigout_hooks`"
    return SourceError(f"the Java {role} `{name}` is not supported; {fix}", function.name.span)


def input_locations(paths: syntax.Text, environment: Environment | Federation) -> list[Location]:
    """A comma separates paths, except between the braces of a glob or after a backslash."""
    parts, depth = [""], 0
    for char in re.findall(r"\\?.", paths.value, re.DOTALL):
        depth += (char == "{") - (char == "}")
        if char == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += char
    return [located(part, paths.span, environment) for part in parts]


def located(path: str, span: Span, environment: Environment | Federation) -> Location:
    if not path.strip():
        raise SourceError("a path is empty", span)
    if "\0" in path:
        raise SourceError("a path cannot hold the character U+0000", span)
    try:
        # Pig drops the spaces around a path, as in `'a, b'`. A backslash keeps one.
        return environment.locate(re.sub(r"\A[\0- ]+|(?<!\\)[\0- ]+\Z", "", path))
    except UsageError as error:
        raise SourceError(str(error), span) from None
