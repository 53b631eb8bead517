"""Binds what LOAD and STORE say about files: their places and their format."""

import re
from collections.abc import Callable, Mapping, Sequence

from pigout.errors import UsageError
from pigout.federation.location import Location
from pigout.latin import syntax
from pigout.plan.calls import PACKAGE
from pigout.plan.casts import converted
from pigout.plan.nodes import Load, Node, Origin
from pigout.plan.schemas import declared_tuple
from pigout.source import SourceError, Span
from pigout_streaming.model.expressions import columns
from pigout_streaming.model.formats import Format, PigStorage
from pigout_streaming.model.operators import Union
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, TupleType

Locate = Callable[[str], Location]


def lower_load(
    load: syntax.Load, locations: Sequence[Location], format_: Format, origin: Origin
) -> tuple[Node, TupleType]:
    schema = declared_tuple(load.schema, OPEN_TUPLE) if load.schema else OPEN_TUPLE
    fields = schema.fields or ()
    positions = tuple(range(len(fields))) or None
    names = tuple(field.name for field in fields)
    by_site: dict[str, list[str]] = {}
    for location in locations:
        by_site.setdefault(location.site, []).append(location.path)
    loads = [
        Node(Load(site, tuple(paths), format_, positions, names, load.paths.span), (), origin)
        for site, paths in by_site.items()
    ]
    node = loads[0] if len(loads) == 1 else Node(Union(), tuple(loads), origin)
    if any(field.type != Scalar.BYTEARRAY for field in fields):
        node = node.project(
            converted(each, field.type) for each, field in zip(columns(node.types), fields, strict=True)
        )
    return node, schema


def input_locations(paths: syntax.Text, locate: Locate) -> list[Location]:
    """A comma separates paths, except between the braces of a glob."""
    parts, depth = [""], 0
    for char in paths.value:
        depth += (char == "{") - (char == "}")
        if char == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += char
    return [located(part, paths.span, locate) for part in parts]


def located(path: str, span: Span, locate: Locate) -> Location:
    if not path.strip():
        raise SourceError("a path is empty", span)
    if "\0" in path:
        raise SourceError("a path cannot hold the character U+0000", span)
    try:
        return locate(path)
    except UsageError as error:
        raise SourceError(str(error), span) from None


def bind_format(function: syntax.Function | None, defined: Mapping[str, syntax.Function]) -> Format:
    if function is None:
        return PigStorage()
    if definition := defined.get(function.name.text):
        function = syntax.Function(function.span, definition.name, function.settings or definition.settings)
    name = function.name.text.removeprefix(PACKAGE)
    if name.lower() == "pigstorage" and name != "PigStorage":
        raise SourceError(f"there is no function `{name}`; did you mean `PigStorage`?", function.name.span)
    if name != "PigStorage":
        raise SourceError(f"the format `{name}` is not supported yet; only PigStorage is", function.name.span)
    if len(function.settings) > 2:
        raise SourceError("PigStorage takes a separator and options, and no more", function.settings[2].span)
    for options in function.settings[1:]:
        if options.value.strip():
            raise SourceError(f"the PigStorage option `{options.value.split()[0]}` is not supported yet", options.span)
    return PigStorage(_separator(function.settings[0])) if function.settings else PigStorage()


def _separator(setting: syntax.Text) -> str:
    text = setting.value
    # PigStorage has escapes of its own, which a script writes with two backslashes. It reads `\u` in decimal.
    if text == r"\t":
        text = "\t"
    elif escape := re.fullmatch(r"\\x([0-9A-Fa-f]{1,4})|\\u([0-9]{1,4})", text):
        text = chr(int(escape[1], 16) if escape[1] else int(escape[2]))
    if not text:
        raise SourceError("the separator is empty; write one character, as in `PigStorage(',')`", setting.span)
    if len(text) > 1 or not text.isascii():
        raise SourceError("a separator other than one ASCII character is not supported yet", setting.span)
    if text in "\r\n":
        raise SourceError("a line end as the separator is not supported yet; use one that the file lacks", setting.span)
    return text
