"""Reads a split for JsonLoader."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import pyarrow as pa

from pigout_streaming.formats.contract import BadFile
from pigout_streaming.formats.text.findings import Findings
from pigout_streaming.formats.text.grid import Chunk, Grid, Positions, mask_of, matching
from pigout_streaming.formats.text.json_records import (
    DECODER,
    ByName,
    ByPosition,
    Members,
    keys_fit,
    tree_of,
    without_further_keys,
)
from pigout_streaming.formats.text.json_shapes import line_pattern, read_columns
from pigout_streaming.formats.text.row_checks import EMPTY_ROW, empty_rows
from pigout_streaming.formats.text.spellings import respelled
from pigout_streaming.formats.text.top import folded
from pigout_streaming.formats.text.value_checks import check_text, checked
from pigout_streaming.model.text_formats import Json, json_type
from pigout_streaming.model.types import Field, Scalar, TupleType
from pigout_streaming.sql.parse_scalars import decode
from pigout_streaming.values import arrow_type

_SAMPLES = 30
_OBJECTS_A_CHUNK = 20_000
_NO_OBJECT = (
    "a line is not one whole JSON object, so some or all of its fields are null; "
    "if the file is an array, or has objects over several lines, add the option `-multiline`"
)
_OTHER_KEYS = (
    "an object's keys are not the declared fields in order, and JsonLoader reads by position, "
    "so values were misplaced or lost; add the option `-byName`"
)
_MISFIT = "a JSON value does not have its declared type, so it and the fields after it may be null"
_READ_AS_NULL = "a JSON value that does not fit its declared type was read as null"
_BIG_NUMBERS = {Scalar.BIGINTEGER: r"-?\d+", Scalar.BIGDECIMAL: r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,9})?"}


def read_json(
    blocks: Iterable[bytes], file_format: Json, wanted: Sequence[int] | None, findings: Findings
) -> Iterator[tuple[list[pa.Array], Positions]]:
    """The columns of each chunk, and the rows to drop from them."""
    dialect, declared = file_format.dialect, file_format.schema
    assert declared is not None
    assert declared.fields is not None
    assert wanted is not None
    given = json_type(declared)
    assert isinstance(given, TupleType)
    chunks = (Chunk.of(block, None, dialect.record_end) for block in blocks)
    is_first = True
    for grid in _objects(chunks, findings) if file_format.multiline else map(Grid.of, chunks):
        findings.begin(grid)
        empty = empty_rows(grid)
        if not dialect.skip_empty:
            findings.of_values(EMPTY_ROW, empty)
        findings.pass_over(empty)
        lines = grid.texts(np.arange(len(grid)))
        if not check_text(lines, None, dialect, findings):
            lines = pa.array([decode(line).encode() for line in lines.to_pylist()])
        samples = [tree for line in lines[:_SAMPLES].to_pylist() if (tree := tree_of(line.decode()))]
        if dialect.by_name and is_first:
            _check_keys(samples, declared.fields, findings)
        columns, is_first = _columns(lines, samples, given, wanted, dialect.by_name, findings), False
        for index, field in enumerate(declared.fields[at] for at in wanted):
            if field.type is Scalar.DATETIME:
                values = respelled(columns[index], field.type, dialect, empty_is_null=False)
                columns[index] = checked(values, field, dialect, findings)
            elif isinstance(field.type, Scalar) and field.type in _BIG_NUMBERS:
                fits = matching(values := columns[index], _BIG_NUMBERS[field.type])
                findings.of_values(_READ_AS_NULL, np.flatnonzero(~fits & mask_of(values.is_valid())))
                columns[index] = values.take(pa.array(np.arange(len(fits)), mask=~fits))
        yield columns, empty[: len(empty) * dialect.skip_empty]


def _check_keys(samples: Sequence[Members], fields: Sequence[Field], findings: Findings) -> None:
    """Any key may be optional, so one is missed only if another looks like it, or if none at all is there."""
    keys = {folded(key): key for sample in samples for key, _ in sample}
    names = {folded(field.name): field.name for field in fields}
    others = [key for key in keys if key not in names]
    if others and len(others) == len(keys):
        findings.of_file(f"the first objects have none of the declared keys, but others such as `{keys[others[0]]}`")
        return
    for name in (name for name in names if name not in keys):
        for close in get_close_matches(name, others, n=1, cutoff=0.75):
            findings.of_file(f"the first objects have no key `{names[name]}`; did you mean `{keys[close]}`?")


def _columns(
    lines: pa.Array,
    samples: Sequence[Members],
    given: TupleType,
    wanted: Sequence[int],
    by_name: bool,
    findings: Findings,
) -> list[pa.Array]:
    fields = given.fields or ()
    try:
        is_regular = matching(lines, line_pattern(fields, samples, by_name))
    except pa.ArrowInvalid:  # The pattern of a very wide schema is too large.
        is_regular = np.zeros(len(lines), bool)
    regular = np.flatnonzero(is_regular)
    is_all = len(regular) == len(lines)
    columns = (
        read_columns(lines if is_all else lines.take(regular), fields, samples, by_name, wanted)
        if len(regular)
        else None
    )
    if columns is not None and is_all:
        return columns
    others = np.arange(len(lines)) if columns is None else np.flatnonzero(~is_regular)
    rows, complaints = zip(
        *(_row(line.decode(), given, by_name) for line in lines.take(others).to_pylist()), strict=True
    )
    for message in dict.fromkeys(filter(None, complaints)):
        findings.of_rows(message, others[[each == message for each in complaints]])
    exact = [pa.array([row[at] for row in rows], arrow_type(fields[at].type)) for at in wanted]
    if columns is None:
        return exact
    order = np.argsort(np.concatenate([regular, others]))
    return [pa.concat_arrays(pair).take(order) for pair in zip(columns, exact, strict=True)]


def _row(line: str, given: TupleType, by_name: bool) -> tuple[Sequence[Any], str | None]:
    """With what is wrong with it."""
    fields, tree = given.fields or (), tree_of(line)
    if by_name:
        if tree is None:
            return [None] * len(fields), _NO_OBJECT
        named = ByName()
        return named.value(tree, given), None if named.fits else _READ_AS_NULL
    placed = ByPosition(line)
    row = placed.row(fields)
    if tree is None:
        return row, _NO_OBJECT
    if not keys_fit(without_further_keys(tree, fields), given):
        return row, _OTHER_KEYS
    return row, None if placed.fits else f"{_MISFIT}; the option `-byName` converts what it can"


def _objects(chunks: Iterable[Chunk], findings: Findings) -> Iterator[Grid]:
    """Puts each object of a whole file on a line of its own."""
    text = b"".join(chunk.data for chunk in chunks).decode(errors="surrogateescape")
    between = re.compile(r"[\s,\[\]]*")
    objects: list[str] = []
    lines: list[int] = []
    position = counted = line = 0
    while (gap := between.match(text, position)) and (start := gap.end()) < len(text):
        try:
            _, position = DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            at = findings.lines_before + error.lineno
            raise BadFile(f"line {at} is not JSON ({error.msg.removesuffix(' at')}); mend it") from error
        line, counted = line + text.count("\n", counted, start), start
        objects.append(text[start:position].replace("\n", " "))
        lines.append(line)
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        raise BadFile("its JSON array is never closed, so it may be truncated; copy it again")
    for first in range(0, len(objects), _OBJECTS_A_CHUNK):
        last = first + _OBJECTS_A_CHUNK
        data = "".join(f"{each}\n" for each in objects[first:last]).encode(errors="surrogateescape")
        numbers = np.array([*lines[first:last], lines[last] if last < len(lines) else line + 1])
        yield replace(Grid.of(Chunk.of(data, None)), lines=numbers - (lines[first] if first else 0))
