"""Lowers LOAD and STORE."""

from pigout.errors import UsageError
from pigout.federation.location import Location
from pigout.latin import syntax
from pigout.plan.binary_formats import binary_loader, binary_storer
from pigout.plan.casts import converted
from pigout.plan.definitions import Definitions
from pigout.plan.environment import Environment
from pigout.plan.nodes import Load, Node, Origin, Store
from pigout.plan.rows import Relation
from pigout.plan.schemas import declared_tuple
from pigout.plan.text_formats import bind_text_format
from pigout.source import SourceError, Span
from pigout_streaming.model.expressions import columns
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.operators import Union
from pigout_streaming.model.types import OPEN_TUPLE, TupleType


def lower_load(load: syntax.Load, definitions: Definitions, origin: Origin) -> tuple[Node, TupleType]:
    by_site: dict[str, list[str]] = {}
    for location in input_locations(load.paths, definitions.environment):
        by_site.setdefault(location.site, []).append(location.path)
    declared = declared_tuple(load.schema, OPEN_TUPLE) if load.schema else None
    layouts = [_layout(load, declared, site, paths, definitions) for site, paths in by_site.items()]
    schema = declared or layouts[0].schema or OPEN_TUPLE
    fields = schema.fields or ()
    positions = tuple(range(len(fields))) or None
    names = tuple(field.name for field in fields)
    loads = []
    for (site, paths), layout in zip(by_site.items(), layouts, strict=True):
        node = Node(
            Load(site, tuple(paths), layout.format, positions, names, load.paths.span, layout.gives, schema), (), origin
        )
        values = tuple(converted(each, field.type) for each, field in zip(columns(node.types), fields, strict=False))
        loads.append(node.project(values) if values and values != columns(node.types) else node)
    return loads[0] if len(loads) == 1 else Node(Union(), tuple(loads), origin), schema


def _layout(
    load: syntax.Load, declared: TupleType | None, site: str, paths: list[str], definitions: Definitions
) -> Layout:
    function = _resolved(load.function, load.span, definitions)
    if layout := definitions.loader(function):
        return layout
    file_format = binary_loader(function, declared, definitions.environment) or bind_text_format(function)
    try:
        return definitions.environment.layout(site, paths, file_format)
    except UsageError as error:
        raise SourceError(str(error), load.paths.span) from None


def lower_store(store: syntax.Store, relation: Relation, definitions: Definitions) -> Node:
    location = located(store.path.value, store.path.span, definitions.environment)
    function = _resolved(store.function, store.span, definitions)
    file_format = (
        definitions.storer(function)
        or binary_storer(function, relation.schema, definitions.environment)
        or bind_text_format(function, location.path)
    )
    op = Store(location, file_format, relation.schema, store.path.span)
    return Node(op, (relation.node,), Origin(relation.node.origin.alias, store.span))


def _resolved(function: syntax.Function | None, span: Span, definitions: Definitions) -> syntax.Function:
    if function is None:
        return syntax.Function(span, syntax.Name(span, "PigStorage"), ())
    if definition := definitions.functions.get(function.name.text):
        return syntax.Function(function.span, definition.name, function.settings or definition.settings)
    return function


def input_locations(paths: syntax.Text, environment: Environment) -> list[Location]:
    """A comma separates paths, except between the braces of a glob."""
    parts, depth = [""], 0
    for char in paths.value:
        depth += (char == "{") - (char == "}")
        if char == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += char
    return [located(part, paths.span, environment) for part in parts]


def located(path: str, span: Span, environment: Environment) -> Location:
    if not path.strip():
        raise SourceError("a path is empty", span)
    if "\0" in path:
        raise SourceError("a path cannot hold the character U+0000", span)
    try:
        return environment.locate(path)
    except UsageError as error:
        raise SourceError(str(error), span) from None
