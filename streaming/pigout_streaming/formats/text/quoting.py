"""Finds the fields of CSV. Quotes as RFC 4180 has them are resolved for a whole chunk at once."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pigout_streaming.formats.contract import BadFile
from pigout_streaming.formats.text.findings import Findings
from pigout_streaming.formats.text.grid import LINE_FEED, Bytes, Chunk, Grid, Positions, edges_of
from pigout_streaming.model.text_formats import Csv

QUOTE = ord('"')
_LONGEST_RECORD = 64 << 20

_UNCLOSED = (
    "a double quote is not closed on its line; if fields hold line breaks, use CSVExcelStorage with 'YES_MULTILINE'"
)
_STRAY = "a double quote within a field was taken for quoting; quote the whole field, and double the quotes in it"
_STRAY_OVER_LINES = "an unbalanced double quote made one row of several lines; close it, or double it within quotes"
_PADDED = "a field has spaces outside its double quotes, which were kept; add the option `-trim`"


@dataclass
class _Tidied:
    pieces: list[bytes] = field(default_factory=list)
    complaints: dict[str, list[int]] = field(default_factory=dict)
    """The lines at which each applies."""
    rest: bytes = b""
    """A record whose quote is still open."""
    open_line: int = 0


def quoted_grids(blocks: Iterable[bytes], separator: bytes, csv: Csv, findings: Findings) -> Iterator[Grid]:
    """Each grid has been begun in `findings`."""
    tidied, pending, open_line = _Tidied(), b"", 0
    for block in blocks:
        chunk = Chunk.of(pending + block, separator, csv.dialect.record_end)
        tidied = _Tidied()
        if (grid := _grid(chunk, csv)) is None:
            tidied = _tidied(chunk, csv)
            grid = _grid(replace(chunk, data=b"".join(tidied.pieces)), csv)
            assert grid is not None
        findings.begin(grid)
        pending, open_line = _original(tidied.rest, chunk, csv), findings.lines_before + tidied.open_line + 1
        for message, lines in tidied.complaints.items():
            rows = np.array(lines) if grid.lines is None else np.searchsorted(grid.lines, lines)
            (findings.of_values if message == _PADDED else findings.of_rows)(message, rows)
        if len(grid):
            yield grid
        if len(pending) > _LONGEST_RECORD:
            break
    if pending:
        raise BadFile(f"the double quote on line {open_line} is never closed; close it, or double it within quotes")


def _original(data: bytes, chunk: Chunk, csv: Csv) -> bytes:
    data = data.replace(b"\n", (csv.dialect.record_end or "\n").encode())
    for spare, original in chunk.stand_ins.items():
        data = data.replace(spare, original)
    return data


def _grid(chunk: Chunk, csv: Csv) -> Grid | None:
    """None unless every quote is where RFC 4180 allows it."""
    data = np.frombuffer(chunk.data, np.uint8)
    edges = edges_of(data, chunk.separator)
    lines = None
    if QUOTE in chunk.data:
        quotes = np.flatnonzero(data == QUOTE)
        # The byte before the first is the last, a line feed.
        before, after = data[quotes[0::2] - 1], data[quotes[1::2] + 1]
        if len(quotes) % 2 or not _may_touch_quotes(before, chunk) or not _may_touch_quotes(after, chunk):
            return None
        quotes_before = np.searchsorted(quotes, edges)
        is_quoted = (quotes_before & 1).astype(bool)
        if (data[edges[is_quoted]] == LINE_FEED).any():
            if not csv.multiline:
                return None
            ends_row = ~is_quoted[1:][data[edges[1:]] == LINE_FEED]
            lines = np.concatenate([[0], np.flatnonzero(ends_row) + 1])
        edges, quotes_before = edges[~is_quoted], quotes_before[~is_quoted]
        doubled: Positions = quotes[0::2][before == QUOTE]
        is_kept = data != QUOTE
        is_kept[doubled] = True
        unquoted_edges = edges - quotes_before + (np.searchsorted(doubled, edges) if len(doubled) else 0)
        grid = Grid.of(replace(chunk, data=data[is_kept].tobytes()), unquoted_edges)
    else:
        grid = Grid.of(chunk, edges)
    given = grid.widths
    if csv.is_csv_loader:
        given = given - (edges[grid.rows[1:]] - edges[grid.rows[1:] - 1] == 1)
    return replace(grid, given=given, lines=lines)


def _may_touch_quotes(neighbours: Bytes, chunk: Chunk) -> bool:
    return bool(((neighbours == chunk.separator) | (neighbours == LINE_FEED) | (neighbours == QUOTE)).all())


def _tidied(chunk: Chunk, csv: Csv) -> _Tidied:
    """Rewrites each record that has a stray quote as a regular one, with the fields that Pig finds in it."""
    data, separator = chunk.data, bytes([chunk.separator])
    between = re.escape(separator)
    inner = rb'(?:[^"%b]++|"")*+' % (b"" if csv.multiline else b"\n")
    one, padded = (rb'(?:%b"%b"%b|[^"\n%b]*+)' % (pad, inner, pad, between) for pad in (b"", b" *"))
    regular = re.compile(rb"(?:%b(?:(?!\n)%b%b)*+\n)*+" % (one, between, one))
    only_padded = re.compile(rb"%b(?:(?!\n)%b%b)*+\n" % (padded, between, padded))
    tokens = re.compile(rb'"+|\n|%b|[^"\n%b]+' % (between, between))
    tidied = _Tidied()
    position = line = 0
    while (run := regular.match(data, position)) is not None:
        tidied.pieces.append(run[0])
        position, line = run.end(), line + run[0].count(b"\n")
        if position == len(data):
            break
        fields, end, opened = _record(tokens.finditer(data, position), separator, csv)
        if fields is None:
            tidied.rest, tidied.open_line = data[position:], line + data.count(b"\n", position, opened)
            break
        tidied.pieces.append(separator.join(fields) + b"\n")
        lines = data.count(b"\n", position, end)
        if only_padded.fullmatch(data, position, end):
            complaint = None if csv.dialect.trim else _PADDED
        else:
            is_open = opened is not None and data[opened - 1] in (chunk.separator, LINE_FEED)
            complaint = _STRAY_OVER_LINES if lines > 1 else _UNCLOSED if is_open else _STRAY
        if complaint:
            tidied.complaints.setdefault(complaint, []).append(line)
        position, line = end, line + lines
    return tidied


def _record(
    tokens: Iterator[re.Match[bytes]], separator: bytes, csv: Csv
) -> tuple[list[bytes] | None, int, int | None]:
    """The fields, quoted, or None if the record has no end; where it ends; and where a quote that is open began."""
    fields: list[bytes] = []
    text = bytearray()
    began: int | None = None
    is_open = False
    for token in tokens:
        if token[0].startswith(b'"'):
            quotes = len(token[0])
            if began is None and not (text and not csv.is_csv_loader and quotes % 2 == 0):
                # CSVExcelStorage, in the middle of a field, takes pairs before it takes an opening quote.
                began, is_open, quotes = token.start(), True, quotes - 1
            text += b'"' * (quotes // 2)
            if quotes % 2 and (is_open := not is_open):
                text += b'"'
        elif token[0] not in (separator, b"\n") or (is_open and (csv.multiline or token[0] != b"\n")):
            text += token[0]
        else:
            fields.append(b'"%b"' % bytes(text).replace(b'"', b'""') if text or began is not None else b"")
            if token[0] == b"\n":
                return fields, token.end(), began if is_open else None
            text, began, is_open = bytearray(), None, False
    return None, 0, began
