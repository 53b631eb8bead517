"""Reads the top of a table: what its dialect skips, and what else there looks like no data."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pigout_streaming.formats.contract import BadFile
from pigout_streaming.formats.text.encodings import is_utf8, stored_separator
from pigout_streaming.formats.text.lines import TextFile
from pigout_streaming.model.text_formats import Csv, PigStorage
from pigout_streaming.model.types import NUMBERS, Field, Scalar

_LINES = 24
_SEPARATORS = {",": "commas", "\t": "tabs", ";": "semicolons", "|": "bars", "\x01": "Ctrl-A", " ": "spaces"}
_NO_FIGURES = (Scalar.CHARARRAY, Scalar.BYTEARRAY)
_FIGURE = re.compile(r"[-+$€£(]?\.?\d[-\d.,:/ \xa0+TZEe]*[%)LlFf]?|(?i:true|false|nan|-?infinity)")
_NO_NAME = re.compile(r"(?i)#?n/?a|null|none|\\N|-|\?|[({\[].*|.{80,}")
_HINT = re.compile(rb'"?sep=([^"])"?\W*')


@dataclass(frozen=True)
class Oddity:
    message: str
    count: int
    line: int


@dataclass
class Top:
    separator: bytes
    fields: Sequence[Field] | None
    """As declared, in the order of the file unless they are found by name."""
    skipped: int = 0
    explained: int = 0
    """The file's lines down to the last that is skipped, or that an oddity is about."""
    header: bytes | None = None
    positions: list[int | None] | None = None
    """For fields that are found by name, where each is."""
    width: int | None = None
    """How many fields a row should have."""
    oddities: list[Oddity] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    """The first of those that are not skipped."""

    def cells(self, line: str, separator: str | None = None) -> list[str]:
        separator = separator or _text(self.separator)
        if '"' in line and len(separator) == 1 and separator not in '"\r\n' and len(line) < csv.field_size_limit():
            return next(csv.reader([re.sub("[\r\n\0]", " ", line)], delimiter=separator))
        return line.split(separator)

    def usual_width(self, separator: str | None = None) -> int:
        """That of most lines, or 0."""
        widths = Counter(len(self.cells(line, separator)) for line in self.lines if line.strip())
        width, count = max(widths.items(), key=lambda each: each[::-1], default=(0, 0))
        return width if 2 * count >= widths.total() else 0

    @cached_property
    def is_padded(self) -> bool:
        """Whether a space follows every separator, and there is text to keep it."""
        own = _text(self.separator)
        has_text = not self.fields or any(each.type in _NO_FIGURES for each in self.fields[1:])
        return (
            has_text
            and len(self.lines) > 1
            and all(line.count(own) == line.count(f"{own} ") > 0 for line in self.lines)
        )

    @cached_property
    def has_comma_in_number(self) -> bool:
        # A search for the comma alone is many times faster, and most files have none.
        lines = (line for line in self.lines if "," in line and (self.separator != b"," or '"' in line))
        return any(re.search(r",(?<=\d,)\d", line) for line in lines)

    @cached_property
    def is_json(self) -> bool:
        return bool(self.lines) and all(re.fullmatch(r'\s*\{\s*"[^"]*"\s*:.*\}\s*', line) for line in self.lines)

    @cached_property
    def is_cut_at_decimal_commas(self) -> bool:
        """As `1;2,5` is, which has two fields by either separator."""
        if self.separator != b"," or not any(";" in line for line in self.lines[:1]):
            return False
        numbers = [at for at, each in enumerate(self.fields or ()) if each.type in NUMBERS]
        cells = self.cells(self.lines[-1])
        return self.usual_width(";") == self.width and any(";" in cells[at] for at in numbers if at < len(cells))

    @cached_property
    def likely_separator(self) -> str | None:
        """One that fits the first lines better than the loader's does."""
        if self.is_cut_at_decimal_commas:
            return ";"
        own, have = _text(self.separator), self.usual_width()
        if self.width and have > self.width > 1 and self.usual_width(own * 2) == self.width:
            return own * 2
        if have > 1 and have >= (self.width or 0):
            return None
        widths = {each: self.usual_width(each) for each in ("||", "::", *_SEPARATORS) if each != own}
        for exact in (each for each, width in widths.items() if width == self.width and width > 1):
            return exact
        better = [each for each in _SEPARATORS if each != " " and widths.get(each, 0) > max(have, 1)]
        return max(better, key=widths.__getitem__, default=None)


def top_of(file: TextFile, table: PigStorage | Csv, fields: Sequence[Field] | None) -> Top:
    dialect = table.dialect
    lines = file.first_lines(dialect.skip + _LINES)
    top = Top(_separator_in(lines, table), fields, dialect.skip, width=len(fields) if fields else None)
    hint = _HINT.fullmatch(lines[0]) if lines else None
    if hint and dialect.header and not dialect.skip:
        top.separator, top.skipped = hint[1], 1
    if dialect.header:
        header = lines[top.skipped : top.skipped + 1]
        if isinstance(table, Csv) and table.multiline:
            spans = (lines[top.skipped : end + 1] for end in range(top.skipped, len(lines)))
            header = next((span for span in spans if b"".join(span).count(b'"') % 2 == 0), header)
        top.header, top.skipped = b"\n".join(header), top.skipped + max(1, len(header))
    top.explained = top.skipped
    top.lines = [_text(line) for line in lines[top.skipped :]]
    if hint and not top.skipped:
        advice = f"use the separator '{spelled(_text(hint[1]))}' and the option `-header` or `-skip 1`"
        top.oddities.append(Oddity(f"Excel's `sep=` line was read as a row; {advice}", 1, 1))
        top.explained, top.lines = 1, top.lines[1:]
    if dialect.by_name and top.lines:
        _match_names(top, fields or ())
    elif top.header is not None and fields:
        _compare_names(top, fields)
    if top.header and top.lines and not dialect.by_name:
        _doubt_header(top)
    if top.lines and top.separator not in (b"\n", b"\r"):
        _find_titles(top, isinstance(table, Csv) and not table.is_csv_loader)
    return top


def spelled(separator: str) -> str:
    """As a script writes it."""
    return "".join(r"\t" if char == "\t" else char if char >= " " else rf"\u{ord(char):04X}" for char in separator)


def described(separator: str) -> str:
    return _SEPARATORS.get(separator, f"`{separator}`")


def folded(name: str | None) -> str:
    """`Unit Price` is the field `unit_price`."""
    return re.sub(r"[\W_]", "", (name or "").rpartition("::")[2]).casefold()


def _text(data: bytes) -> str:
    return data.decode(errors="surrogateescape")


def _separator_in(lines: Sequence[bytes], table: PigStorage | Csv) -> bytes:
    """A character such as `§` is the one byte that Pig takes it for, unless the file has it as UTF-8."""
    byte, character = stored_separator(table.separator, table.dialect.encoding), table.separator.encode()
    if byte == character:
        return byte
    sample = b"\n".join(lines)
    return character if is_utf8(sample) or sample.count(character) == sample.count(byte) > 0 else byte


def _match_names(top: Top, fields: Sequence[Field]) -> None:
    names = [folded(cell) for cell in top.cells(_text(top.header or b""))]
    top.positions = [names.index(name) if name in names else None for name in (folded(each.name) for each in fields)]
    if all(position is None for position in top.positions):
        raise BadFile(f"line {top.skipped} has none of the declared names, which `-byName` looks for; {_remedy(top)}")
    top.width = max((position + 1 for position in top.positions if position is not None), default=None)
    for declared, position in zip(fields, top.positions, strict=True):
        if position is None:
            message = f"the header has no column `{declared.name}`, so that field is null"
            top.oddities.append(Oddity(message, 1, top.skipped))


def _remedy(top: Top) -> str:
    names = {folded(each.name) for each in top.fields or ()}
    for separator in (_text(top.separator), *_SEPARATORS):
        for at, line in enumerate([_text(top.header or b""), *top.lines]):
            if names.intersection(map(folded, top.cells(line, separator))):
                fixes = [f"the separator '{spelled(separator)}'"] * (separator != _text(top.separator))
                return "use " + " and ".join(fixes + [f"the option `-skip {top.skipped + at - 1}`"] * bool(at))
    return "give AS the header's names"


def _compare_names(top: Top, fields: Sequence[Field]) -> None:
    found = [folded(cell) for cell in top.cells(_text(top.header or b""))]
    names = [folded(each.name) for each in fields]
    if any(name and name in found and found[at : at + 1] != [name] for at, name in enumerate(names)):
        message = "the header has the declared fields in other places, but they were read by position; add `-byName`"
        top.oddities.append(Oddity(message, 1, top.skipped))


def _doubt_header(top: Top) -> None:
    """As when only the first file of a folder has one. Years may well name columns."""
    cells = [cell.strip() for cell in top.cells(_text(top.header or b""))]
    if any(_FIGURE.fullmatch(cell) and not re.fullmatch(r"(19|20)\d\d(-\d\d)?", cell) for cell in cells):
        figures = _columns_of_figures([[cell.strip() for cell in top.cells(line)] for line in top.lines])
        if figures and all(at < len(cells) and _FIGURE.fullmatch(cells[at]) for at in figures):
            message = "a line that looks like data was skipped as a header; load files that have none by themselves"
            top.oddities.append(Oddity(message, 1, top.skipped))


def _find_titles(top: Top, is_excel: bool) -> None:
    """Looks for a header, and whatever is above and below it before the first row with figures."""
    first = [cell.strip() for cell in top.cells(top.lines[0])]
    if len(first) >= max(top.width or 0, len(top.cells(top.lines[-1]))) and _FIGURE.fullmatch(first[0]):
        return
    rows = [[cell.strip() for cell in top.cells(line)] for line in top.lines]
    declared = dict(enumerate(top.fields or ())) if top.positions is None else {}
    names = {folded(each.name) for each in top.fields or ()} - {""}
    figures = {at for at, each in declared.items() if isinstance(each.type, Scalar) and each.type not in _NO_FIGURES}
    figures |= _columns_of_figures(rows[max(1, len(rows) // 2) :]) if len(rows) > 2 else set()
    width = top.usual_width() or len(rows[-1])

    def is_data(row: Sequence[str]) -> bool:
        return len(row) >= width and any(_FIGURE.fullmatch(row[at]) for at in figures if at < len(row))

    def has_names(row: Sequence[str]) -> bool:
        return 2 * len(names.intersection(map(folded, row))) > len(names) > 0

    def is_header(row: Sequence[str]) -> bool:
        is_words = not any(_FIGURE.fullmatch(cell) or _NO_NAME.fullmatch(cell) for cell in row)
        return is_words and len(row) >= width and all(row[at] for at in figures if at < len(row)) and any(row)

    data = next((at for at, row in enumerate(rows) if is_data(row) and not has_names(row)), None)
    header = next((at for at, row in enumerate(rows[:data]) if has_names(row)), None)
    if data is None and max(map(len, names), default=0) < 2:
        return  # Fields called `a` and `b` may well hold those letters.
    if header is None and data:
        header = next((at for at in reversed(range(data)) if is_header(rows[at])), None)
        # More rows of words than a title and a header could be are data, with something wrong in them.
        header = header if sum(map(is_header, rows[:data])) <= 2 else None
    if header is not None:
        below = rows[header + 1 : data] if data else []
        count = header + 1 + (len(below) == 1 and any(below[0]) and not any(below[0][:1]))
    elif data and width > 1 and sum(map(bool, rows[0])) == 1 and _is_title(rows[:data]):
        count = data
    else:
        return
    before, top.explained = top.explained, top.explained + count
    if header is not None and top.explained == 1:
        also = ", or 'SKIP_INPUT_HEADER'" if is_excel else ""
        message = f"a header row was read as data; add the option `-header`{also}"
    elif header is not None:
        options = f"-skip {before + header} -header" if count == header + 1 else f"-skip {top.explained}"
        message = f"a title or header above the data was read as rows; use the options `{options}`"
    else:
        lines = top.explained - (top.header is not None)
        message = f"a title above the data was read as rows; use the option `-skip {lines}`"
    top.oddities.append(Oddity(message, count, before + 1))


def _columns_of_figures(rows: Sequence[Sequence[str]]) -> set[int]:
    columns = (
        (at, [row[at] for row in rows if at < len(row) and row[at]]) for at in range(min(64, max(map(len, rows))))
    )
    return {at for at, cells in columns if 2 * len(cells) > len(rows) and all(map(_FIGURE.fullmatch, cells))}


def _is_title(rows: Sequence[Sequence[str]]) -> bool:
    """A short first row is a title if it is a phrase, or is set off by an empty line."""
    return all(sum(map(bool, row)) <= 1 for row in rows) and (" " in rows[0][0] or not any(rows[-1]))
