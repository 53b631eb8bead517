"""The Avro schema under which a relation is stored."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from pigout.plan.describe import type_phrase
from pigout.source import SourceError, Span
from pigout_streaming.model.avro_schemas import AvroType, branch_for, is_stored_bare
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type, field_type

_PRIMITIVES = {Scalar.CHARARRAY: "string", Scalar.BYTEARRAY: "bytes", Scalar.DATETIME: "long"}


@dataclass(frozen=True)
class Naming:
    record: str | None
    """None for piggybank's class, which numbers its records."""
    namespace: str | None = None
    joins_names: bool = False
    """Whether `a::b` becomes `a__b`."""
    nullable: bool = True


def schema_for(row: TupleType, naming: Naming, given: Mapping[int, Any], span: Span) -> Any:
    """The JSON that Pig would write. `given` has the schemas of some fields, or None for one that may not be null."""
    records: set[str] = set()

    def record(type_: TupleType, stem: str, own: Mapping[int, Any]) -> dict[str, Any]:
        # A name is a type in Avro, so it cannot be used twice.
        names = (f"{stem}_{n}" if n else stem for n in count()) if naming.record else (f"TUPLE_{n}" for n in count())
        records.add(name := next(each for each in names if each not in records))
        fields: dict[str, Any] = {}
        for at, field in enumerate(type_.fields or ()):
            key = _legal(field.name, naming, span) if field.name else f"{name if naming.record else 'FIELD'}_{at}"
            if key in fields:
                raise SourceError(f"two fields would be stored as `{key}`; rename one with AS", span)
            fields[key] = (own[at] or present(field.type, key)) if at in own else optional(field.type, key)
        return {"type": "record", "name": name, "fields": [{"name": key, "type": each} for key, each in fields.items()]}

    def optional(type_: Type, name: str) -> Any:
        return ["null", present(type_, name)] if naming.nullable else present(type_, name)

    def present(type_: Type, name: str) -> Any:
        match type_:
            case TupleType():
                return record(type_, name, {}) | ({"namespace": ""} if naming.namespace else {})
            case BagType(item):
                return {"type": "array", "items": present(item, name) if naming.record else optional(item, name)}
            case MapType(value):
                return {"type": "map", "values": optional(value, name)}
            case Scalar.BIGINTEGER | Scalar.BIGDECIMAL:
                fix = "cast it to chararray or double, or give a schema in which it is a decimal"
                raise SourceError(f"AvroStorage has no type for the {type_.value} `{name}`; {fix}", span)
        return _PRIMITIVES.get(type_, type_.value)

    if naming.record is None and len(row.fields or ()) == 1 and not given:
        return optional(field_type(row, 0), "$0")
    return record(row, naming.record or "", given) | ({"namespace": naming.namespace} if naming.namespace else {})


def check_fit(row: TupleType, schema: AvroType, span: Span) -> None:
    """Pig finds out at the first record. Fields meet by position."""

    def item(type_: TupleType, schema: AvroType, name: str) -> None:
        value(field_type(type_, 0) if is_stored_bare(type_, schema) else type_, schema, name)

    def value(type_: Type, schema: AvroType, name: str) -> None:
        present = schema.present
        if not (branch := branch_for(type_, schema)):
            if present.kind == "null":
                return
            subject = f"the field `{name}`" if name else "the relation"
            if isinstance(type_, TupleType) and present.kind == "record":
                counts = f"{len(present.members)} fields for {subject}, which has {len(type_.fields or ())}"
                raise SourceError(f"the Avro schema has {counts}; fields are stored by position", span)
            wanted = f"the Avro schema has `{present.kind}` in its place"
            raise SourceError(f"{subject} is {type_phrase(type_)}, but {wanted}; cast it, or change the schema", span)
        match type_:
            case TupleType():
                for at, (key, member) in enumerate(zip(branch.field_names, branch.members, strict=True)):
                    value(field_type(type_, at), member, f"{name}.{key}".lstrip("."))
            case BagType(inner):
                item(inner, branch.members[0], name)
            case MapType(inner):
                value(inner, branch.members[0], name)

    item(row, schema, "")


def _legal(name: str, naming: Naming, span: Span) -> str:
    legal = name.replace("::", "__") if naming.joins_names else name
    if not re.fullmatch(r"[A-Za-z_]\w*", legal, re.ASCII):
        option = ", or write `AvroStorage('', '-d')` to store `::` as `__`" if "::" in legal and naming.record else ""
        raise SourceError(f"Avro does not allow the name `{name}`; rename the field with AS{option}", span)
    return legal
