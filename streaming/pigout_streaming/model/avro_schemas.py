"""Avro's schemas, and the Pig types that AvroStorage gives them."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace

from pigout_streaming.model.file_columns import FileColumn, bag_column, map_column, tuple_column
from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, Scalar, TupleType, Type, field_type

SCALARS = {
    "boolean": Scalar.BOOLEAN,
    "int": Scalar.INT,
    "long": Scalar.LONG,
    "float": Scalar.FLOAT,
    "double": Scalar.DOUBLE,
    "string": Scalar.CHARARRAY,
    "enum": Scalar.CHARARRAY,
    "bytes": Scalar.BYTEARRAY,
    "fixed": Scalar.BYTEARRAY,
}
_UNITS = {("int", "date"): "day"} | {
    ("long", f"{local}timestamp-{word}"): unit
    for local in ("", "local-")
    for word, unit in (("millis", "ms"), ("micros", "us"), ("nanos", "ns"))
}
_HOLDERS = {
    Scalar.BOOLEAN: "boolean",
    Scalar.INT: "int long float double decimal",
    Scalar.LONG: "long float double decimal",
    Scalar.FLOAT: "float double",
    Scalar.DOUBLE: "double float",
    Scalar.BIGINTEGER: "decimal string",
    Scalar.BIGDECIMAL: "decimal string",
    Scalar.DATETIME: "long day string",
    Scalar.CHARARRAY: "string enum",
    # A bytearray may be any value whose type the script leaves open.
    Scalar.BYTEARRAY: "bytes fixed string enum double float long int boolean",
}
"""The Avro types that can hold each Pig type, the best first."""


class BadSchema(Exception):
    pass


@dataclass(eq=False)
class AvroType:
    """Mutable while it is built, since a record may hold itself."""

    kind: str
    json: dict[str, Any] = field(default_factory=dict)
    members: list[AvroType] = field(default_factory=list)
    """A record's fields, a union's branches, an array's item or a map's value."""

    @property
    def name(self) -> str:
        return str(self.json.get("name", self.kind)).rpartition(".")[2]

    @property
    def field_names(self) -> list[str]:
        return [each["name"] for each in self.json["fields"]]

    @property
    def unit(self) -> str | None:
        return _UNITS.get((self.kind, str(self.json.get("logicalType"))))

    @property
    def is_decimal(self) -> bool:
        """As Avro prescribes, a logical type that is not valid is ignored."""
        if self.kind not in ("bytes", "fixed") or self.json.get("logicalType") != "decimal":
            return False
        precision, scale = self.json.get("precision"), self.json.get("scale", 0)
        return isinstance(precision, int) and isinstance(scale, int) and 0 <= scale <= precision < 2**31

    @property
    def present(self) -> AvroType:
        """Without the null of an optional value."""
        branches = [each for each in self.members if each.kind != "null"] if self.kind == "union" else [self]
        return branches[0] if len(branches) == 1 else self if branches else AvroType("null")


def parse_schema(text: str | bytes) -> AvroType:
    """Raises BadSchema."""
    try:
        return _parsed(json.loads(text), "", {})
    except ValueError as error:
        raise BadSchema(f"it is not JSON: {error}") from None
    except KeyError as error:
        raise BadSchema(f"a type or field lacks its {error}") from None
    except (TypeError, AttributeError, RecursionError):
        raise BadSchema("it is JSON of another shape") from None


def row_of(schema: AvroType, piggybank: bool) -> FileColumn:
    """A file of anything but records has rows of one field."""
    present = schema.present
    column = _column("FIELD" if piggybank else present.name, present, piggybank, ())
    return tuple_column(None, column.members if present.kind == "record" else [column])


def branch_for(type_: Type, schema: AvroType) -> AvroType | None:
    """The schema, or the branch of its union, in which values of a type are stored."""
    branches = schema.members if schema.kind == "union" else [schema]
    match type_:
        case TupleType(fields):
            records = [each for each in branches if each.kind == "record" and each.members]
            fitting = (each for each in records if fields is None or len(each.members) <= len(fields))
            return max(fitting, key=lambda each: len(each.members), default=None)
        case BagType():
            kinds = ["array"]
        case MapType():
            kinds = ["map"]
        case _:
            kinds = _HOLDERS[type_].split()
    found = (
        each
        for kind in kinds
        for each in branches
        if kind in (each.kind, each.unit) or (kind == "decimal" and each.is_decimal)
    )
    return next(found, None)


def is_stored_bare(item: TupleType, schema: AvroType) -> bool:
    """Whether a row or a bag's tuple is stored as its only field, rather than as a record."""
    if item.fields is not None and len(item.fields) != 1:
        return False
    only = field_type(item, 0)
    if record := branch_for(item, schema):
        return isinstance(only, TupleType) and not branch_for(only, record.members[0])
    return schema.present.kind != "record" or isinstance(only, TupleType)


def _parsed(schema: Any, namespace: str, named: dict[str, AvroType]) -> AvroType:
    if isinstance(schema, list):
        return AvroType("union", {}, [_parsed(each, namespace, named) for each in schema])
    if isinstance(schema, str):
        schema = {"type": schema}
    kind = schema["type"]
    if not isinstance(kind, str):
        return _parsed(kind, namespace, named)
    parsed = AvroType("record" if kind == "error" else kind, schema)
    if parsed.kind in ("record", "enum", "fixed"):
        namespace = schema["name"].rpartition(".")[0] or schema.get("namespace", namespace) or ""
        named[f"{namespace}.{parsed.name}".lstrip(".")] = parsed
    if parsed.kind == "record":
        parsed.members = [_parsed(each["type"], namespace, named) for each in schema["fields"]]
        if not all(isinstance(name, str) for name in parsed.field_names):
            raise BadSchema("a field's name is not text")
    elif kind in ("array", "map"):
        parsed.members = [_parsed(schema["items" if kind == "array" else "values"], namespace, named)]
    elif kind == "fixed" and not (isinstance(schema["size"], int) and 0 <= schema["size"] < 2**31):
        raise BadSchema(f"the size of `{parsed.name}` is not a number of bytes")
    elif kind == "enum" and not (isinstance(schema["symbols"], list) and {*map(type, schema["symbols"])} <= {str}):
        raise BadSchema(f"the symbols of `{parsed.name}` are not a list of names")
    elif kind not in SCALARS and kind != "null":
        if not (found := named.get(f"{namespace}.{kind}") or named.get(kind)):
            raise BadSchema(f"there is no type `{kind}`")
        return found
    return parsed


def _column(name: str | None, schema: AvroType, piggybank: bool, within: tuple[AvroType, ...]) -> FileColumn:
    schema = schema.present
    match schema.kind:
        case "record" if schema in within:
            return FileColumn(name, OPEN_TUPLE)
        case "record":
            fields = zip(schema.json["fields"], schema.members, strict=True)
            return tuple_column(name, [_field(each, type_, piggybank, (*within, schema)) for each, type_ in fields])
        case "array":
            item = schema.members[0].present
            if item.kind == "record":
                return bag_column(name, _column("ARRAY_ELEM" if piggybank else item.name, item, piggybank, within))
            inner = "ARRAY_ELEM" if piggybank else item.kind if item.kind in ("array", "map") else None
            only = _column(inner, item, piggybank, within)
            return bag_column(name, tuple_column("PIG_WRAPPER" if piggybank else inner, [only]))
        case "map":
            value = _column(None, schema.members[0], piggybank, within)
            # Piggybank leaves the type of the values open. A nested one keeps it here, as its text could be misread.
            return map_column(name, FileColumn(None, Scalar.BYTEARRAY) if piggybank and not value.members else value)
        case "null":
            return FileColumn(name, Scalar.INT if piggybank else Scalar.BYTEARRAY, only_nulls=True)
        case "union":
            return FileColumn(name, Scalar.BYTEARRAY)
    return FileColumn(name, Scalar.BIGDECIMAL if schema.is_decimal else SCALARS[schema.kind], unit=schema.unit)


def _field(declared: dict[str, Any], type_: AvroType, piggybank: bool, within: tuple[AvroType, ...]) -> FileColumn:
    return replace(
        _column(declared["name"], type_, piggybank, within),
        aliases=tuple(map(str, declared.get("aliases") or ())),
        default=json.dumps(declared["default"]) if "default" in declared else None,
    )
