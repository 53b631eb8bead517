"""Settles the schema of a LOAD of typed files, from what its sites found and what its AS says."""

from collections.abc import Mapping

from msgspec.structs import replace

from pigout.latin import syntax
from pigout.plan.casts import cast
from pigout.plan.schemas import declared_tuple, declared_type
from pigout.source import SourceError
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.binary_formats import Avro, BinaryFormat, BinStorage, DescribedFormat, Orc, Parquet
from pigout_streaming.model.expressions import Column
from pigout_streaming.model.file_columns import FileColumn, Mismatch, bag_column, merged, tuple_column, with_members
from pigout_streaming.model.formats import Format, Layout
from pigout_streaming.model.types import (
    BIG_NUMBERS,
    OPEN_TUPLE,
    BagType,
    Field,
    MapType,
    Scalar,
    TupleType,
    Type,
    alike,
    tuple_of,
    unnamed,
)


def shared_layout(load: syntax.Load, by_site: Mapping[str, Layout]) -> Layout:
    """The layout by which every site reads. Its schema is the relation's, with the AS applied."""
    formats = {site: each.format for site, each in by_site.items() if isinstance(each.format, DescribedFormat)}
    if not formats:
        return _bin_layout(load, list(by_site.values()))
    file_format = next(iter(formats.values()))
    declared = declared_tuple(load.schema, OPEN_TUPLE) if load.schema else None
    if not (row := file_format.requested or _common_row(load, formats)):
        return _layout(file_format, declared, declared)
    row = _as_declared(row, declared) if declared else row
    assert isinstance(row.type, TupleType)
    schema = declared_tuple(load.schema, row.type) if load.schema else row.type
    for own, field in zip(row.members, schema.fields or (), strict=True):
        if load.schema and not alike(own.type, field.type):
            cast(Value(Column(0, own.type), own.type), field.type, load.schema.span)
    by_position = isinstance(file_format, Parquet) and file_format.by_position
    return _layout(file_format if by_position else replace(file_format, row=row), schema, row.type)


def foretold_layout(stored: Format, schema: TupleType, loader: BinaryFormat) -> Layout:
    """What a loader will find in the files that a STORE of a relation with `schema` is yet to write."""
    match stored, loader:
        case Avro(schema=str(text)), Avro():
            from pigout_streaming.model.avro_schemas import parse_schema, row_of

            return Layout(replace(loader, row=row_of(parse_schema(text), loader.piggybank)))
        case Orc(row=FileColumn() as row), Orc():
            return Layout(replace(loader, row=_as_orc_reads(row, stored.keeps_single_fields)))
        case Parquet(), Parquet():
            return Layout(replace(loader, row=stored.row))
        case BinStorage(), BinStorage():
            return Layout(
                loader, tuple_of(*(unnamed(field.type) for field in schema.fields)) if schema.fields else None
            )
    return Layout(loader)


def _layout(file_format: Format, schema: TupleType | None, given: TupleType | None) -> Layout:
    return Layout(file_format, schema, tuple(field.type for field in (given or OPEN_TUPLE).fields or ()))


def _bin_layout(load: syntax.Load, layouts: list[Layout]) -> Layout:
    """Each value has its own type, so the reader casts them. Unlike in Pig, AS may name more or fewer fields."""
    schema, *later = [each.schema for each in layouts if each.schema] or [OPEN_TUPLE]
    for other in later:
        schema = _with_later(schema, other)
    if load.schema:
        spare = (Field(None, Scalar.BYTEARRAY),) * len(load.schema.fields)
        known = ((schema.fields or ()) + spare)[: len(spare)]
        declarations = zip(load.schema.fields, known, strict=True)
        schema = declared_tuple(load.schema, TupleType(tuple(_if_fitting(*each) for each in declarations) or None))
    return _layout(layouts[0].format, schema, schema)


def _with_later(first: TupleType, later: TupleType) -> TupleType:
    """The first site's types hold, as the first record's do at one site. A later bytearray may be only a null."""
    if first.fields is None or later.fields is None or len(first.fields) != len(later.fields):
        return OPEN_TUPLE
    pairs = ((one.type, other.type) for one, other in zip(first.fields, later.fields, strict=True))
    return tuple_of(
        *(
            Scalar.BYTEARRAY if isinstance(other, Scalar) and other not in (one, Scalar.BYTEARRAY) else one
            for one, other in pairs
        )
    )


def _if_fitting(declaration: syntax.FieldDeclaration, found: Field) -> Field:
    """The first record is only a sample, so what AS says of a field wins over it."""
    try:
        declared_type(declaration.type, found.type)
    except SourceError:
        return Field(None, Scalar.BYTEARRAY)
    return found


def _common_row(load: syntax.Load, formats: Mapping[str, DescribedFormat]) -> FileColumn | None:
    common = None
    for site, each in formats.items():
        try:
            common = merged(common, each.row, evolves=each.evolves) if common and each.row else common or each.row
        except Mismatch as clash:
            raise SourceError(
                f"the field `{clash.field}` is of type {clash.other} in the files at site `{site}`, but {clash.one} "
                "in those before; load them apart, cast the field, and make their UNION",
                load.paths.span,
            ) from None
    return common


def _as_declared(column: FileColumn, declared: Type) -> FileColumn:
    """Lets the reader give what a cast could not: only it knows a timestamp's unit, or that a long is unsigned."""
    match column.type, declared:
        case TupleType(), TupleType(fields) if fields and len(fields) == len(column.members):
            return with_members(column, map(_as_declared, column.members, (field.type for field in fields)))
        case BagType(), BagType(item):
            (own,) = column.members
            if len(own.members) == 1 and _skips_a_tuple(item, own.members[0]):
                own = replace(own.members[0], name=own.name)
            return with_members(column, [_as_declared(own, item)])
        case MapType(), MapType(value):
            return with_members(column, [_as_declared(column.members[0], value)])
    is_exact = (column.unit and declared is Scalar.DATETIME) or (column.type is Scalar.LONG and declared in BIG_NUMBERS)
    return (
        replace(column, type=declared)
        if is_exact or (column.only_nulls and declared is not Scalar.BYTEARRAY)
        else column
    )


def _skips_a_tuple(declared: TupleType, only: FileColumn) -> bool:
    """Whether AS declares a Parquet list of structs as the bag that one would expect, with no tuple in its tuples."""
    if not isinstance(only.type, TupleType) or not declared.fields:
        return False
    first = declared.fields[0].type
    return len(declared.fields) > 1 or not (isinstance(first, TupleType) or first is Scalar.BYTEARRAY)


def _as_orc_reads(column: FileColumn, keeps_single_fields: bool) -> FileColumn:
    members = [_as_orc_reads(each, keeps_single_fields) for each in column.members]
    if isinstance(column.type, BagType):
        item = replace(members[0], name=None)
        if len(item.members) == 1 and not keeps_single_fields:
            only = replace(item.members[0], name=None)
            item = only if isinstance(only.type, TupleType) else tuple_column(None, [only])
        return bag_column(column.name, item)
    if column.type is Scalar.BIGINTEGER:
        return replace(column, type=Scalar.BIGDECIMAL)
    return with_members(column, members) if members else column
