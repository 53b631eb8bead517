"""Binds the loaders and storers of files that hold typed values."""

import re
from typing import get_args

from msgspec.structs import replace

from pigout.latin import parse, syntax
from pigout.latin.traversal import descendants
from pigout.plan.binary_options import Options, at_most, chosen_codec, named_row
from pigout.plan.environment import Environment
from pigout.plan.schemas import declared_tuple
from pigout.source import Source, SourceError
from pigout_streaming.model.binary_formats import BinaryFormat, BinStorage, Orc, OrcCodec, Parquet, ParquetCodec
from pigout_streaming.model.file_columns import column_of
from pigout_streaming.model.types import OPEN_TUPLE, TupleType

NAMES = ("AvroStorage", "BinStorage", "OrcStorage", "ParquetLoader", "ParquetStorer")
"""For suggestions."""

_CLASSES = {f"{package}{name}": name for name in NAMES for package in ("", "org.apache.pig.builtin.")} | {
    f"{package}.{name}": name
    for name in ("ParquetLoader", "ParquetStorer")
    for package in ("org.apache.parquet.pig", "parquet.pig")
}
_PIGGYBANK_AVRO = "org.apache.pig.piggybank.storage.avro.AvroStorage"
_ORC_VALUES = {"s": "stripeSize", "r": "rowIndexStride", "b": "bufferSize", "c": "compress", "v": "version"}
_ORC_FLAGS = {"p": "blockPadding", "k": "keepSingleFieldTuple"}
_ORC_VERSIONS = {"0.11": "0.11", "0.12": "0.12", "V_0_11": "0.11", "V_0_12": "0.12"}
_ORC_BLOCK = 64 << 10


def binary_loader(
    function: syntax.Function, declared: TupleType | None, environment: Environment
) -> BinaryFormat | None:
    """None if the name is not of this family. `declared` is what AS says."""
    loader = _loader(function, declared, environment)
    return loader and replace(loader, time_zone=environment.properties.get("pig.datetime.default.tz", "UTC"))


def binary_storer(function: syntax.Function, schema: TupleType, environment: Environment) -> BinaryFormat | None:
    """None if the name is not of this family."""
    match _class_of(function):
        case "AvroStorage":
            from pigout.plan.avro_storage import avro_storer

            return avro_storer(function, function.name.text == _PIGGYBANK_AVRO, schema, environment)
        case "BinStorage":
            _check_caster(function)
            return BinStorage()
        case "OrcStorage":
            # Pig fails on a field with no name. Hive calls it this.
            return replace(_orc(function, environment), row=named_row(schema, function, lambda at, _: f"_col{at}"))
        case "ParquetStorer":
            at_most(0, function, "no arguments; choose a codec with `SET parquet.compression gzip;`")
            name = environment.properties.get("parquet.compression", "snappy")
            codec = chosen_codec(name, get_args(ParquetCodec), "parquet.compression", function.span)
            return Parquet(row=named_row(schema, function, lambda _, made_up: made_up), codec=codec)
        case "ParquetLoader":
            raise SourceError("ParquetLoader only loads; store with `ParquetStorer()`", function.name.span)
    return None


def _loader(function: syntax.Function, declared: TupleType | None, environment: Environment) -> BinaryFormat | None:
    match _class_of(function):
        case "AvroStorage":
            from pigout.plan.avro_storage import avro_loader

            return avro_loader(function, function.name.text == _PIGGYBANK_AVRO, environment)
        case "BinStorage":
            _check_caster(function)
            return BinStorage(casts=declared is not None)
        case "OrcStorage":
            _orc(function, environment)
            return Orc()
        case "ParquetLoader":
            return _parquet_loader(function)
        case "ParquetStorer":
            raise SourceError("ParquetStorer only stores; load with `ParquetLoader()`", function.name.span)
    return None


def _class_of(function: syntax.Function) -> str | None:
    return "AvroStorage" if function.name.text == _PIGGYBANK_AVRO else _CLASSES.get(function.name.text)


def _check_caster(function: syntax.Function) -> None:
    at_most(1, function, "only the name of a caster")
    for caster in function.settings:
        if caster.value.removeprefix("org.apache.pig.builtin.") != "Utf8StorageConverter":
            message = f"the Java caster `{caster.value}` is not supported; leave it out to read bytearrays as text"
            raise SourceError(message, caster.span)


def _orc(function: syntax.Function, environment: Environment) -> Orc:
    at_most(1, function, "one string of options, as in `OrcStorage('-c SNAPPY')`")
    options = Options(function, 0, _ORC_VALUES, _ORC_FLAGS)
    usual, version = Orc(), options.get("version") or "0.12"
    if version not in _ORC_VERSIONS:
        raise SourceError(f"ORC has no version `{version}`; write 0.11 or 0.12", options.span)
    codec = options.get("compress") or environment.properties.get("orc.compress", usual.codec)
    return Orc(
        codec=chosen_codec(codec, get_args(OrcCodec), "OrcStorage", options.span),
        stripe_size=options.number("stripeSize", usual.stripe_size, least=1),
        row_index_stride=options.number("rowIndexStride", usual.row_index_stride, least=0),
        # The library wants whole blocks, and the format allows less than 8 MB.
        buffer_size=min(127, -(-options.number("bufferSize", usual.buffer_size, least=1) // _ORC_BLOCK)) * _ORC_BLOCK,
        version=_ORC_VERSIONS[version],
        keeps_single_fields=options.get("keepSingleFieldTuple") is not None,
    )


def _parquet_loader(function: syntax.Function) -> Parquet:
    at_most(2, function, "a schema and, to find its fields by position, 'true'")
    if not function.settings or not (text := function.settings[0]).value.strip():
        return Parquet()
    fields = re.sub(r"(?s)^\s*[({](.*)[)}]\s*$", r"\1", text.value)
    wrong = "this is not a schema such as 'name:chararray, age:int'"
    try:
        tree = parse(Source("", f"requested = LOAD 'x' AS ({fields}\n);"), {})
        load = next(each for each in descendants(tree) if isinstance(each, syntax.Load))
        declared = declared_tuple(load.schema, OPEN_TUPLE) if load.schema and len(tree) == 1 else OPEN_TUPLE
    except SourceError as error:
        raise SourceError(f"{wrong}: {error.message}", text.span) from None
    if declared.fields is None:
        raise SourceError(wrong, text.span)
    requested = column_of(None, declared)
    return Parquet(requested=requested, by_position=any(each.value.lower() == "true" for each in function.settings[1:]))
