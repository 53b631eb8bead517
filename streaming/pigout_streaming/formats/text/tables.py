"""Reads a split for PigStorage or a CSV loader."""

import posixpath
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.contract import Reading
from pigout_streaming.formats.text.findings import Findings
from pigout_streaming.formats.text.grid import Chunk, Grid, Positions, mask_of
from pigout_streaming.formats.text.lines import TextFile
from pigout_streaming.formats.text.quoting import quoted_grids
from pigout_streaming.formats.text.row_checks import check_padding, check_rows, empty_rows, ends_with_totals
from pigout_streaming.formats.text.spellings import respelled
from pigout_streaming.formats.text.top import Top, top_of
from pigout_streaming.formats.text.value_checks import check_text, check_untyped, checked
from pigout_streaming.model.text_formats import Csv, PigStorage
from pigout_streaming.model.types import Field, Scalar

_UNTYPED = Field(None, Scalar.BYTEARRAY)


class TableReader:
    def __init__(self, reading: Reading, table: PigStorage | Csv, file: TextFile, findings: Findings) -> None:
        self._table, self._file, self._findings = table, file, findings
        self._is_first = reading.start == 0
        self._tag = _tag(reading.path, table)
        shift = self._tag is not None
        wanted, schema = reading.source.fields, reading.source.schema
        self._wanted = None if wanted is None else [position - shift for position in wanted]
        self.top: Top = top_of(file, table, schema.fields[shift:] if schema and schema.fields else None)
        self._least_width = self.top.width or max(self._wanted or [0]) + 1
        if not self.top.width and reading.path.lower().endswith((".csv", ".tsv")):
            self._least_width = max(2, self._least_width)
        for oddity in self.top.oddities:
            findings.of_file(oddity.message, oddity.count, oddity.line)

    def read(self, blocks: Iterable[bytes]) -> Iterator[tuple[list[pa.Array], Positions]]:
        """The columns of each chunk, and the rows to drop from them."""
        table, findings = self._table, self._findings
        totals = None
        for grid in self._grids(blocks):
            if self._is_first:
                findings.pass_over_top(self.top.explained)
            dropped = empty_rows(grid) if table.dialect.skip_empty else np.empty(0, np.intp)
            if isinstance(table, Csv) and table.drops_repeated_header:
                dropped = np.union1d(dropped, self._repeated_headers(grid))
            findings.pass_over(dropped)
            check_rows(grid, self.top, self._least_width, isinstance(table, Csv), findings)
            if self.top.is_padded and not table.dialect.trim:
                check_padding(grid, findings)
            if self.top.explained:
                totals = findings.line_of(len(grid) - 1) if ends_with_totals(grid) else None
            if self._wanted is None:
                yield [self._rows(grid)], dropped
            else:
                yield [self._column(grid, at) for at in self._wanted], dropped
        if totals and self._file.is_at_end():
            findings.of_line("a last row of totals was read as data; drop it with FILTER", totals)

    def _grids(self, blocks: Iterable[bytes]) -> Iterator[Grid]:
        if isinstance(self._table, Csv):
            yield from quoted_grids(blocks, self.top.separator, self._table, self._findings)
            return
        for block in blocks:
            self._findings.begin(grid := Grid.of(Chunk.of(block, self.top.separator, self._table.dialect.record_end)))
            yield grid

    def _repeated_headers(self, grid: Grid) -> Positions:
        """CSVExcelStorage drops these, so that files can be joined end to end."""
        cells = self.top.cells((self.top.header or b"").decode(errors="surrogateescape"))
        header = self.top.separator.join(cell.encode(errors="surrogateescape") for cell in cells)
        slack = (len(cells) - 1) * (len(self.top.separator) - 1)
        rows = np.flatnonzero(np.diff(grid.ends) == len(header) - slack + 1)
        return rows[mask_of(pc.equal(grid.texts(rows), pa.scalar(header)))]

    def _column(self, grid: Grid, position: int) -> pa.Array:
        if position < 0:
            return pa.repeat(pa.scalar(self._tag), len(grid))
        field = self.top.fields[position] if self.top.fields else _UNTYPED
        at = position if self.top.positions is None else self.top.positions[position]
        if at is None:
            return pa.nulls(len(grid), pa.binary())
        values = respelled(grid.column(at), field.type, self._table.dialect, grid.given is None)
        if field.type is Scalar.BYTEARRAY and self.top.has_comma_in_number:
            check_untyped(values, None, self._findings)
        return checked(values, field, self._table.dialect, self._findings)

    def _rows(self, grid: Grid) -> pa.Array:
        offsets, values = grid.fields()
        values = respelled(values, Scalar.BYTEARRAY, self._table.dialect, grid.given is None)
        check_text(values, offsets, self._table.dialect, self._findings)
        if self.top.has_comma_in_number:
            check_untyped(values, offsets, self._findings)
        if self._tag is not None:
            order = np.insert(np.arange(len(values)), offsets[:-1], len(values))
            values = pa.concat_arrays([values, pa.array([self._tag])]).take(order)
            offsets = offsets + np.arange(len(offsets))
        return pa.ListArray.from_arrays(offsets.astype(np.int32), values)


def _tag(path: str, table: PigStorage | Csv) -> bytes | None:
    if isinstance(table, Csv) or table.tag is None:
        return None
    return (posixpath.basename(path) if table.tag == "file" else table.site_uri + path).encode()
