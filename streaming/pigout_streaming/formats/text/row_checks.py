"""Warns of rows whose shape suggests that the loader does not fit the file."""

import re

import numpy as np
import pyarrow.compute as pc

from pigout_streaming.formats.text.findings import Findings
from pigout_streaming.formats.text.grid import LINE_FEED, Grid, Positions, mask_of, matching
from pigout_streaming.formats.text.top import Top, described, spelled

EMPTY_ROW = "an empty row was read as a row of nulls; add the option `-skipEmpty`"
_QUOTED = "a field in double quotes kept them, and was cut at any separator in it, as PigStorage knows no quoting"


def empty_rows(grid: Grid, only_short: int | None = None) -> Positions:
    """Those with nothing but separators and spaces. With a width, spaces are looked for only in rows that lack it."""
    is_bare = np.diff(grid.ends) == grid.widths
    if only_short is None or grid.even_width < only_short:
        rows = np.flatnonzero(~is_bare if only_short is None else ~is_bare & (grid.widths < only_short))
        first = np.frombuffer(grid.chunk.data, np.uint8)[grid.ends[rows] + 1]
        rows = rows[(first <= ord(" ")) | (first == grid.chunk.separator)]
        separator = grid.chunk.stand_ins.get(byte := bytes([grid.chunk.separator]), byte)
        escaped = "".join(f"\\x{each:02x}" for each in separator)
        is_bare[rows] = matching(grid.texts(rows), rf"(?:[ \t]|{escaped})*")
    return np.flatnonzero(is_bare)


def check_rows(grid: Grid, top: Top, least_width: int, knows_quotes: bool, findings: Findings) -> None:
    """`least_width` is what the script expects of a row, with or without a schema."""
    if grid.chunk.separator == LINE_FEED:
        return
    narrowest, widest = grid.even_width or grid.widths.min(), grid.even_width or grid.widths.max()
    is_misfit = narrowest < least_width or widest > (top.width or widest)
    if is_misfit and top.is_json:
        findings.of_rows("a line of JSON was read as separated fields; load it with JsonLoader", np.arange(len(grid)))
    elif (is_misfit or top.is_cut_at_decimal_commas) and (likely := top.likely_separator):
        misfits = (grid.widths < least_width) | (grid.widths > (top.width or widest))
        rows = np.flatnonzero(misfits | top.is_cut_at_decimal_commas)
        rows = rows[mask_of(pc.match_substring(grid.texts(rows), likely.encode(errors="surrogateescape")))]
        advice = f"give the loader the separator '{spelled(likely)}'"
        findings.of_rows(f"a row's fields seem to be separated by {described(likely)}; {advice}", rows)
    if not knows_quotes and b'"' in grid.chunk.data:
        findings.of_rows(f"{_QUOTED}; load it with CSVExcelStorage", _rows_with_quotes(grid))
    if top.width is None:
        return
    if top.width > 1:
        findings.of_rows(EMPTY_ROW, empty_rows(grid, top.width))
    if narrowest < top.width:
        message = f"a row has fewer than the {top.width} fields declared, so the rest are null"
        findings.of_values(message, np.flatnonzero(grid.widths < top.width))
    # A script may well declare only the first fields of every row.
    if widest > top.width > 1 and top.positions is None and top.usual_width() == top.width:
        rows = np.flatnonzero(grid.widths > top.width)
        rows = rows[grid.ends[rows + 1] - grid.edges[grid.rows[rows] + top.width] > grid.widths[rows] - top.width]
        message = f"a row has more than the {top.width} fields declared, so a value may hold the separator"
        findings.of_rows(message, rows)


def check_padding(grid: Grid, findings: Findings) -> None:
    fields = np.flatnonzero(np.frombuffer(grid.chunk.data, np.uint8)[grid.edges[:-1] + 1] == ord(" "))
    message = "a row has spaces after its separators, which text keeps; add the option `-trim`"
    findings.of_values(message, np.unique(np.searchsorted(grid.rows, fields, "right") - 1))


def ends_with_totals(grid: Grid) -> bool:
    first_field = grid.chunk.data[grid.ends[-2] + 1 : grid.edges[grid.rows[-2] + 1]]
    return re.fullmatch(rb"(?i) *(grand )?(totals?|sum|summe|gesamt):? *", first_field) is not None


def _rows_with_quotes(grid: Grid) -> Positions:
    """Those with a field that a quote opens, and that a quote ends or does not close."""
    data = np.frombuffer(grid.chunk.data, np.uint8)
    fields = np.flatnonzero(data[grid.edges[:-1] + 1] == ord('"'))
    if len(fields):
        starts, ends = grid.edges[fields] + 1, grid.edges[fields + 1]
        quotes = np.flatnonzero(data == ord('"'))
        inside = np.searchsorted(quotes, ends) - np.searchsorted(quotes, starts)
        fields = fields[(data[ends - 1] == ord('"')) | (inside % 2 == 1)]
    return np.unique(np.searchsorted(grid.rows, fields, "right") - 1)
