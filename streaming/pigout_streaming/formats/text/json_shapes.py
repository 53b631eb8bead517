"""Reads many lines of JSON at once.

DuckDB finds values by key, and Pig by position. A pattern picks out the lines for which the two agree.
"""

import functools
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb
import pyarrow as pa

from pigout_streaming.formats.text.json_records import Members
from pigout_streaming.formats.text.top import folded
from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, Type
from pigout_streaming.values import arrow_type

_GAP = "[ \t]*"
_HEX = "[0-9a-fA-F]"
_CODE = rf"\\u(?:[0-9a-cA-CefEF]{_HEX}|[dD][0-7]|[dD][89abAB]{_HEX}{{2}}\\u[dD][c-fC-F]){_HEX}{{2}}"
_STRING = rf'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|{_CODE})*"'
_TEXT = rf"{_STRING}|true|false|0|-?[1-9]\d{{0,17}}|-?[1-9]\d{{0,6}}\.\d{{0,6}}[1-9]|-?0\.\d{{0,3}}[1-9]"
"""With those numbers that DuckDB spells again as they were."""
_NUMBER = r"-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?"
_SCALARS = {
    Scalar.BOOLEAN: ("true|false", "BOOLEAN"),
    Scalar.INT: (r"-?(?:0|[1-9]\d{0,8}|1\d{9})", "INTEGER"),
    Scalar.LONG: (r"-?(?:0|[1-9]\d{0,17}|[1-8]\d{18})", "BIGINT"),
    Scalar.FLOAT: (r"-?(?:0|[1-9]\d{0,8})(?:\.\d+)?(?:[eE][-+]?[0-2]?\d)?", "FLOAT"),
    Scalar.DOUBLE: (r"-?(?:0|[1-9]\d{0,17})(?:\.\d+)?(?:[eE][-+]?\d\d?)?", "DOUBLE"),
}


@dataclass(frozen=True)
class _Shape:
    pattern: str
    structure: Any
    """As DuckDB's `from_json` takes it."""
    conform: Callable[[pa.Array], pa.Array]
    """From DuckDB's result to the way that a task holds the type."""


def line_pattern(fields: Sequence[Field], samples: Sequence[Members], by_name: bool) -> str:
    return f"{_GAP}{_object(fields, samples, by_name, is_line=True).pattern}{_GAP}"


def _shape_of(type_: Type, samples: Sequence[Any], by_name: bool) -> _Shape:
    """The samples show how keys are spelled, and whether an array holds objects."""
    match type_:
        case TupleType(fields):
            return _object(fields or (), [each for each in samples if isinstance(each, Members)], by_name)
        case BagType(item):
            return _array(item, [each for sample in samples if type(sample) is list for each in sample], by_name)
        case MapType():
            pattern = _list(r"\{", _member(_STRING, _TEXT), r"\}")
            return _Shape(pattern, "MAP(VARCHAR, VARCHAR)", lambda values: values.cast(arrow_type(type_)))
    pattern, name = _SCALARS.get(type_, (_TEXT, "VARCHAR"))
    return _Shape(pattern, name, lambda values: values.cast(arrow_type(type_)))


def read_columns(
    lines: pa.Array, fields: Sequence[Field], samples: Sequence[Members], by_name: bool, wanted: Sequence[int]
) -> list[pa.Array] | None:
    """Of lines that match the pattern of the fields. None if DuckDB objects, as it does to a repeated key."""
    members = [_members(fields, samples, by_name)[at] for at in wanted]
    structure = json.dumps({key: shape.structure for key, shape in members})
    with _connection().cursor() as cursor:
        cursor.register("lines", pa.table({"line": lines.view(pa.string())}))
        # The strict function objects to a missing key too; the other makes null of a map with a repeated one.
        for function in ("from_json_strict", "from_json"):
            try:
                found = cursor.sql(f"SELECT {function}(line, ?) FROM lines", params=[structure]).to_arrow_table()
                break
            except duckdb.Error as error:
                if function == "from_json" or "does not have key" not in str(error):
                    return None
    columns = found.column(0).combine_chunks().flatten()
    return [shape.conform(column) for (_, shape), column in zip(members, columns, strict=True)]


@functools.cache
def _connection() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})


def _members(fields: Sequence[Field], samples: Sequence[Members], by_name: bool) -> list[tuple[str, _Shape]]:
    """Each field's key and shape."""
    names = [folded(field.name) for field in fields]
    members = []
    for at, field in enumerate(fields):
        if by_name:
            keys = [key for sample in samples for key, _ in sample if folded(key) == names[at]]
            keys = [key for key in keys if key == field.name] or keys
        else:
            keys = [sample[at][0] for sample in samples if len(sample) >= len(fields)]
            keys = [key for key in keys if folded(key) == names[at] or folded(key) not in names]
        key = keys[0] if keys else field.name or ""
        values = [value for sample in samples for its_key, value in sample if its_key == key]
        members.append((key, _shape_of(field.type, values, by_name)))
    return members


def _object(fields: Sequence[Field], samples: Sequence[Members], by_name: bool, is_line: bool = False) -> _Shape:
    members = _members(fields, samples, by_name)
    patterns = [_member(_literal(key), shape.pattern) for key, shape in members]
    names = {folded(name) for field, (key, _) in zip(fields, members, strict=True) for name in (field.name, key)}
    others = {_literal(key) for sample in samples for key, _ in sample if folded(key) not in names}
    other = _member("|".join(sorted(others)), _anything(3))
    if by_name:
        pattern = _list(r"\{", "|".join(patterns + [other] * bool(others)), r"\}")
    else:
        further = f"(?:{_GAP},{_GAP}{other})*" if others and is_line else ""
        pattern = rf"\{{{_GAP}{f'{_GAP},{_GAP}'.join(patterns)}{further}{_GAP}\}}"

    def conform(values: pa.Array) -> pa.Array:
        return _as_tuples(
            [shape.conform(each) for (_, shape), each in zip(members, values.flatten(), strict=True)], values
        )

    return _Shape(pattern, {key: shape.structure for key, shape in members}, conform)


def _array(item: TupleType, samples: Sequence[Any], by_name: bool) -> _Shape:
    first, *others = item.fields or ()
    is_bare = bool(samples) and not isinstance(samples[0], list) and isinstance(first.type, Scalar) and not others
    inner = _shape_of(first.type if is_bare else item, samples, by_name)

    def conform(values: pa.Array) -> pa.Array:
        items = inner.conform(values.values)
        items = _as_tuples([items], None) if is_bare else items
        return pa.ListArray.from_arrays(values.offsets, items, mask=values.is_null())

    return _Shape(_list(r"\[", inner.pattern, r"\]"), [inner.structure], conform)


def _as_tuples(fields: Sequence[pa.Array], null_like: pa.Array | None) -> pa.Array:
    mask = None if null_like is None else null_like.is_null()
    return pa.StructArray.from_arrays(fields, [f"f{index}" for index in range(len(fields))], mask=mask)


def _literal(key: str) -> str:
    spelled = json.dumps(key, ensure_ascii=False).encode(errors="replace")
    return re.sub(rb"\W", lambda byte: rb"\x%02x" % byte[0][0], spelled).decode()


def _member(key: str, value: str) -> str:
    return f"(?:{key}){_GAP}:{_GAP}(?:{value}|null)"


def _list(opening: str, item: str, closing: str) -> str:
    return f"{opening}{_GAP}(?:(?:{item}){_GAP}(?:,{_GAP}(?:{item}){_GAP})*)?{closing}"


def _anything(depth: int) -> str:
    """Loosely, since DuckDB checks the rest."""
    scalars = f"{_STRING}|{_NUMBER}|true|false|null"
    return rf"{scalars}|[\[{{](?:{_anything(depth - 1)}|[ \t,:])*[\]}}]" if depth else scalars
