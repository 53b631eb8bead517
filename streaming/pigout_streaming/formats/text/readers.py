"""Reads a split of a text file, in any of the formats."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from pigout_streaming.formats.compression import codec_of
from pigout_streaming.formats.contract import Reading
from pigout_streaming.formats.text.findings import Findings
from pigout_streaming.formats.text.grid import Chunk, Grid, Positions
from pigout_streaming.formats.text.lines import TextFile
from pigout_streaming.formats.text.row_checks import empty_rows
from pigout_streaming.formats.text.spellings import respelled
from pigout_streaming.formats.text.tables import TableReader
from pigout_streaming.formats.text.value_checks import check_text
from pigout_streaming.model.formats import is_cut
from pigout_streaming.model.text_formats import Csv, Dialect, Json, PigStorage, TextFormat
from pigout_streaming.model.types import Scalar


def read(reading: Reading, file_format: TextFormat) -> Iterator[pa.Table]:
    if reading.start and (codec_of(reading.path) or not is_cut(file_format)):
        return
    dialect = file_format.dialect
    has_nuls = isinstance(file_format, PigStorage | Csv) and "\0" in file_format.separator
    file = TextFile(reading.file, reading.path, dialect, has_nuls)
    if file.other_format:
        Findings(reading).of_file(f"a file that is not text was read as text: it is {file.other_format}")
        reading = replace(reading, warn_at=lambda message, count, line: None)
    findings = Findings(reading)
    if dialect.record_end and "\\" in dialect.record_end and len(file.first_lines(2)) < 2:
        advice = "SET knows no escapes, so write the characters themselves"
        findings.of_file(f"a file does not seem to have the record delimiter `{dialect.record_end}`; {advice}")

    def blocks(skipped: int, top: int) -> Iterator[bytes]:
        chunks = file.chunks(reading.start, reading.end if is_cut(file_format) else None, top)
        return chunks if reading.start else _after(chunks, skipped, dialect, findings)

    skipped = dialect.skip + dialect.header
    if isinstance(file_format, PigStorage | Csv):
        reader = TableReader(reading, file_format, file, findings)
        found = reader.read(blocks(reader.top.skipped, reader.top.explained))
    elif isinstance(file_format, Json):
        from pigout_streaming.formats.text.json_loader import read_json

        found = read_json(blocks(skipped, skipped), file_format, reading.source.fields, findings)
    else:
        found = _read_lines(blocks(skipped, skipped), dialect, reading.source.fields, findings)
    for columns, dropped in found:
        rows = pa.table(columns, names=[f"c{index}" for index in range(len(columns))])
        yield rows.take(np.delete(np.arange(rows.num_rows), dropped)) if len(dropped) else rows
    findings.finish()


def _after(chunks: Iterable[bytes], lines: int, dialect: Dialect, findings: Findings) -> Iterator[bytes]:
    findings.skip(lines)
    line_end = re.compile(re.escape(dialect.record_end.encode()) if dialect.record_end else rb"\r\n?|\n")
    for chunk in chunks:
        start = 0
        while lines and (found := line_end.search(chunk, start)):
            start, lines = found.end(), lines - 1
        if start < len(chunk):
            yield chunk[start:]


def _read_lines(
    blocks: Iterable[bytes], dialect: Dialect, wanted: tuple[int, ...] | None, findings: Findings
) -> Iterator[tuple[list[pa.Array], Positions]]:
    """TextLoader gives an empty line as empty text."""
    for block in blocks:
        findings.begin(grid := Grid.of(Chunk.of(block, None, dialect.record_end)))
        lines = respelled(grid.texts(np.arange(len(grid))), Scalar.CHARARRAY, dialect, empty_is_null=False)
        check_text(lines, None, dialect, findings)
        if wanted is None:
            columns = [pa.ListArray.from_arrays(np.arange(len(grid) + 1, dtype=np.int32), lines)]
        else:
            columns = [pa.nulls(len(grid), pa.binary()) if position else lines for position in wanted]
        yield columns, empty_rows(grid) if dialect.skip_empty else np.empty(0, np.intp)
