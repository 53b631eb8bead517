"""Binds the loaders and storers of text files."""

import re
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from pigout.errors import suggestion
from pigout.latin import parse, syntax
from pigout.plan import text_options
from pigout.plan.schemas import declared_tuple
from pigout.plan.text_options import dialect_of, parse_options
from pigout.source import Source, SourceError
from pigout_streaming.formats.compression import codec_of
from pigout_streaming.model.text_formats import (
    Codec,
    Csv,
    Dialect,
    Json,
    MultiStorage,
    Packing,
    PigDump,
    PigStorage,
    TextFormat,
    TextLoader,
)
from pigout_streaming.model.types import OPEN_TUPLE, TupleType

LOADERS = ("PigStorage", "TextLoader", "JsonLoader", "CSVExcelStorage", "CSVLoader")
STORERS = ("PigStorage", "JsonStorage", "PigDump", "CSVExcelStorage", "MultiStorage")

_PACKAGES = re.compile(r"^org\.apache\.pig\.(builtin|piggybank\.storage)\.")
_HADOOP_CODECS: dict[str, Codec] = {
    "GzipCodec": "gzip",
    "BZip2Codec": "bz2",
    "ZStandardCodec": "zstd",
    "DefaultCodec": "deflate",
    "DeflateCodec": "deflate",
    "SnappyCodec": "snappy",
}
_COMPRESSION_SWITCHES = (
    "output.compression.enabled",
    "mapreduce.output.fileoutputformat.compress",
    "mapred.output.compress",
)
_CODEC_SETTINGS = (
    "output.compression.codec",
    "mapreduce.output.fileoutputformat.compress.codec",
    "mapred.output.compression.codec",
)
_CSV_CHOICES = (
    ("NO_MULTILINE", "YES_MULTILINE"),
    ("NOCHANGE", "UNIX", "WINDOWS"),
    ("DEFAULT", "READ_INPUT_HEADER", "SKIP_INPUT_HEADER", "WRITE_OUTPUT_HEADER", "SKIP_OUTPUT_HEADER"),
)


def short_name(function: syntax.Function) -> str:
    return _PACKAGES.sub("", function.name.text)


def text_loader(function: syntax.Function, properties: Mapping[str, str]) -> TextFormat | None:
    """None if the name is not of this family."""
    match short_name(function):
        case "PigStorage":
            storage = _pig_storage(function, properties)
            return replace(storage, dialect=_with_header_for_names(storage.dialect), overwrite=False)
        case "CSVExcelStorage":
            csv = _csv(function, properties, "SKIP_INPUT_HEADER")
            return replace(csv, dialect=_with_header_for_names(csv.dialect))
        case "CSVLoader":
            (options,) = _settings(function, 1, "only options")
            dialect = dialect_of(parse_options(options, "CSVLoader", text_options.OF_TABLES), properties)
            return Csv(is_csv_loader=True, dialect=_with_header_for_names(dialect))
        case "TextLoader":
            (options,) = _settings(function, 1, "only options")
            return TextLoader(
                dialect=dialect_of(parse_options(options, "TextLoader", text_options.OF_LINES), properties)
            )
        case "JsonLoader":
            schema, options = _settings(function, 2, "a schema and options")
            if schema and not options and schema.value.lstrip().startswith("-"):
                schema, options = None, schema
            found = parse_options(options, "JsonLoader", text_options.OF_JSON)
            return Json(_json_schema(schema), "multiline" in found, dialect=dialect_of(found, properties))
    return None


def text_storer(function: syntax.Function, path: str, properties: Mapping[str, str]) -> TextFormat | None:
    """None if the name is not of this family."""
    if (name := short_name(function)) not in STORERS:
        return None
    packing = _packing(function, path, properties)
    match name:
        case "PigStorage":
            return replace(_pig_storage(function, {}), packing=packing, checked=True)
        case "CSVExcelStorage":
            return replace(_csv(function, {}, "WRITE_OUTPUT_HEADER"), packing=packing)
        case "MultiStorage":
            return _multi_storage(function, packing)
    _settings(function, 0, "no arguments")
    return Json(packing=packing) if name == "JsonStorage" else PigDump(packing=packing)


def _settings(function: syntax.Function, count: int, takes: str) -> Sequence[syntax.Text | None]:
    if len(function.settings) > count:
        raise SourceError(f"{short_name(function)} takes {takes}", function.settings[count].span)
    return [*function.settings, *[None] * (count - len(function.settings))]


def _with_header_for_names(dialect: Dialect) -> Dialect:
    return replace(dialect, header=True) if dialect.by_name else dialect


def _pig_storage(function: syntax.Function, properties: Mapping[str, str]) -> PigStorage:
    separator, setting = _settings(function, 2, "a separator and options, and no more")
    options = parse_options(setting, "PigStorage", text_options.OF_PIG_STORAGE)
    return PigStorage(
        _separator(separator, "\t"),
        tag="file" if options.keys() & {"tagFile", "tagsource"} else "path" if "tagPath" in options else None,
        stored_schema="ignored" if "noschema" in options else "required" if "schema" in options else None,
        # As in Pig, `-overwrite` with no value does nothing.
        overwrite=options.get("overwrite", [""])[0].lower() == "true",
        dialect=dialect_of(options, properties),
    )


def _csv(function: syntax.Function, properties: Mapping[str, str], with_header: str) -> Csv:
    separator, *settings = function.settings or (None,)
    last = settings.pop() if settings and settings[-1] and re.match(r"\s*(-|$)", settings[-1].value) else None
    dialect = dialect_of(parse_options(last, "CSVExcelStorage", text_options.OF_TABLES), properties)
    chosen = set()
    for at, setting in enumerate(filter(None, settings)):
        if at == len(_CSV_CHOICES):
            raise SourceError("CSVExcelStorage's last argument is its options, as in '-encoding latin-1'", setting.span)
        if setting.value.upper() not in _CSV_CHOICES[at]:
            choices = ", ".join(f"'{each}'" for each in _CSV_CHOICES[at])
            raise SourceError(f"argument {at + 2} of CSVExcelStorage must be one of {choices}", setting.span)
        chosen.add(setting.value.upper())
    if separator and '"' in separator.value:
        raise SourceError("a double quote cannot separate the fields of CSV", separator.span)
    return Csv(
        _separator(separator, ","),
        multiline="YES_MULTILINE" in chosen,
        line_end="unix" if "UNIX" in chosen else "windows" if "WINDOWS" in chosen else None,
        drops_repeated_header="SKIP_INPUT_HEADER" in chosen,
        dialect=replace(dialect, header=dialect.header or with_header in chosen),
    )


def _multi_storage(function: syntax.Function, packing: Packing) -> MultiStorage:
    """Pig ignores the first argument, a copy of the output's path."""
    takes = "the output's path and the key's position, then a compression, a separator and whether to drop the key"
    _, keys, compression, separator, drops_keys = _settings(function, 5, takes)
    if keys is None:
        raise SourceError(f"MultiStorage takes {takes}, as in `MultiStorage('out', '0')`", function.span)
    if not re.fullmatch(r" *[0-9]{1,6} *(, *[0-9]{1,6} *)*", keys.value):
        raise SourceError("MultiStorage's key is a position, such as '0', or several, such as '0,2'", keys.span)
    if compression and compression.value.lower() not in ("none", ""):
        if (codec := codec_of(f"_.{compression.value}")) is None:
            raise SourceError("MultiStorage's compression is 'none', 'gz', 'bz2' or 'zst'", compression.span)
        packing = Packing(codec)
    drops = drops_keys is not None and drops_keys.value.lower() == "true"
    return MultiStorage(tuple(map(int, keys.value.split(","))), _separator(separator, "\t"), drops, packing=packing)


def _separator(setting: syntax.Text | None, default: str) -> str:
    if setting is None:
        return default
    text = re.sub(r"^'(.+)'$", r"\1", setting.value)
    if not text:
        raise SourceError("the separator is empty; write one or more characters, as in `PigStorage(',')`", setting.span)
    if text.lstrip("-").partition(" ")[0] in text_options.OF_PIG_STORAGE and text.startswith("-"):
        raise SourceError(f"the separator comes before the options, as in `('\\t', '{text}')`", setting.span)
    # PigStorage has escapes of its own, which a script writes with two backslashes. It reads `\u` in decimal.
    if escape := re.fullmatch(r"\\x([0-9A-Fa-f]{1,4})|\\u([0-9]{1,4})", text):
        return chr((int(escape[1], 16) if escape[1] else int(escape[2])) & 0xFF)
    if text != r"\t" and re.fullmatch(r"\\.", text):
        raise SourceError(f"there is no escape `{text}` for a separator; write the character itself", setting.span)
    return "\t" if text == r"\t" else text


def _json_schema(setting: syntax.Text | None) -> TupleType | None:
    if setting is None or not setting.value.strip():
        return None
    try:
        match parse(Source("schema", f"a = LOAD 'a' AS ({setting.value}\n);"), {}):
            case (syntax.Assign(value=syntax.Load(schema=syntax.TupleDeclaration() as schema)),):
                return declared_tuple(schema, OPEN_TUPLE)
        problem = "write names and types"
    except SourceError as error:
        problem = error.message
    raise SourceError(f"JsonLoader's argument is a schema, such as 'id:int, name:chararray': {problem}", setting.span)


def _packing(function: syntax.Function, path: str, properties: Mapping[str, str]) -> Packing:
    stem = properties.get("mapreduce.output.basename", "part")
    if not re.fullmatch(r"[^/\0._][^/\0]*", stem):
        raise SourceError("`mapreduce.output.basename` must be a file's name, and not a hidden one", function.span)
    if not any(properties.get(name, "").lower() == "true" for name in _COMPRESSION_SWITCHES):
        return Packing(codec_of(path), stem)
    written = next((properties[name] for name in _CODEC_SETTINGS if name in properties), "DefaultCodec")
    if (codec := _HADOOP_CODECS.get(name := written.rpartition(".")[2])) is None:
        raise SourceError(
            f"the codec `{written}` is not supported{suggestion(name, _HADOOP_CODECS, 'codecs')}", function.span
        )
    return Packing(codec, stem)
