"""Lowers STREAM."""

import re
from collections.abc import Mapping, Sequence

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.plan.casts import converted
from pigout.plan.command_files import command_files, inner_path
from pigout.plan.definitions import Definitions
from pigout.plan.nodes import Node, Origin
from pigout.plan.printing import Printed
from pigout.plan.rows import Relation
from pigout.plan.schemas import declared_tuple
from pigout.source import SourceError
from pigout_streaming.model.expressions import Cast, GetField, columns
from pigout_streaming.model.operators import Pipe, Stream
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, TupleType

_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.|$)", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", "b": "\b", "r": "\r", "f": "\f"}
_WORD = re.compile(r"""\s*([^ '"]*(?:'[^']*'|"[^"]*")|[^ '"]+(?![^ ]))""")
"""For Pig a word ends at a space or a closing quote, and a backslash protects nothing."""
_SERIALIZERS = ("PigStreaming", "PigStorage")


def lower_stream(
    stream: syntax.Stream, relation: Relation, definitions: Definitions, origin: Origin
) -> tuple[Node, TupleType, Printed | None]:
    command = _definition(stream.command, definitions)
    words = _words(command.command)
    schema = declared_tuple(stream.schema, OPEN_TUPLE) if stream.schema else OPEN_TUPLE
    pipes = _pipe(command.inputs, "INPUT", definitions), _pipe(command.outputs, "OUTPUT", definitions)
    files = command_files(command, words, [pipe.file for pipe in pipes if pipe.file], definitions.environment)
    source = relation.node
    if relation.schema.fields is not None:
        text = Scalar.BYTEARRAY
        source = source.project((c if c.type == text else Cast(c, text) for c in columns(source.types)), origin)
    is_typed = any(field.type != Scalar.BYTEARRAY for field in schema.fields or ())
    width = len(schema.fields or ()) if is_typed else None
    node = Node(
        Stream(" ".join(words), width, *pipes, files, _variables(definitions.environment.properties)), (source,), origin
    )
    if not schema.fields:
        return node, schema, None
    if is_typed:
        return node.project(map(converted, columns(node.types), (each.type for each in schema.fields))), schema, None
    # With nothing to cast, Pig names the fields of a line and leaves it as wide as it is.
    [line] = columns(node.types)
    fields = [GetField(line, index) for index in range(len(schema.fields))]
    uncut = node.project([*fields, line])
    return node.project(fields), schema, Printed(uncut, columns(uncut.types)[-1])


def _definition(command: syntax.Text | syntax.Name, definitions: Definitions) -> syntax.DefineCommand:
    if isinstance(command, syntax.Text):
        return syntax.DefineCommand(command.span, syntax.Name(command.span, ""), command, None, (), (), ())
    if command.text not in definitions.commands:
        hint = suggestion(command.text, definitions.commands, "commands") or "; DEFINE it, or write it in backticks"
        raise SourceError(f"there is no command `{command.text}`{hint}", command.span)
    return definitions.commands[command.text]


def _words(command: syntax.Text) -> list[str]:
    """Pig takes one layer of backslashes off, and hands these words to the shell with spaces between."""
    text = _ESCAPE.sub(lambda m: chr(int(m[1][1:], 16)) if m[1][1:] else _ESCAPED.get(m[1], m[1]), command.value)
    try:
        text = text.encode("utf-16", "surrogatepass").decode("utf-16").strip()
    except UnicodeDecodeError:
        raise SourceError("this command has half of a surrogate pair", command.span) from None
    if not text or "\0" in text:
        raise SourceError("a command cannot be empty, or hold the character U+0000", command.span)
    words, position = [], 0
    while position < len(text):
        if not (word := _WORD.match(text, position)):
            raise SourceError("this command has a quote that is never closed", command.span)
        words.append(word[1])
        position = word.end()
    return words


def _variables(properties: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    names = properties.get("pig.streaming.environment", "").split(",")
    return tuple((name, properties[name]) for name in names if name in properties)


def _pipe(pipes: Sequence[syntax.Pipe], clause: str, definitions: Definitions) -> Pipe:
    if not pipes:
        return Pipe()
    if pipes[1:]:
        fix = "have the command tag its lines, and SPLIT them" if clause == "OUTPUT" else "SHIP the other files"
        raise SourceError(f"a second {clause} of a command is not supported; {fix}", pipes[1].span)
    file, function = pipes[0].file, pipes[0].function
    name = None if file is None or file.value in ("stdin", "stdout") else inner_path(file.value, file.span)
    return Pipe(name, _separator(function, definitions) if function else "\t")


def _separator(function: syntax.Function, definitions: Definitions) -> str:
    defined = definitions.functions.get(function.name.text, function)
    name, settings = defined.name.text.removeprefix("org.apache.pig.builtin."), function.settings or defined.settings
    if name not in _SERIALIZERS:
        raise SourceError(f"the serializer `{name}` is not supported; use `PigStreaming`", function.name.span)
    if settings[1:]:
        raise SourceError(f"here `{name}` takes a separator and no more", settings[1].span)
    text = settings[0].value.replace(r"\t", "\t") if settings else "\t"
    if code := re.fullmatch(r"\\x([0-9A-Fa-f]{1,2})|\\u([0-9]{1,4})", text):  # Pig reads this `\u` in decimal.
        text = chr(int(code[1], 16) if code[1] else int(code[2]))
    if len(text) != 1 or not text.isascii() or text in "\r\n":
        raise SourceError("a command's separator is one ASCII character, and no line end", settings[0].span)
    return text
