"""Text that a user wrote, and errors that point into it."""

import codecs
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from pigout.errors import UsageError

_EXCERPT_WIDTH = 120


@dataclass(frozen=True)
class Source:
    name: str
    text: str

    @classmethod
    def read(cls, path: Path) -> "Source":
        """Reads UTF-8, or the UTF-16 that a byte-order mark announces, with any kind of line end."""
        try:
            data = path.read_bytes()
        except OSError as error:
            raise UsageError(f"cannot read {path}: {error.strerror}") from error
        encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise UsageError(f"{path}:{line}: this is not UTF-8 text; save the file as UTF-8") from error
        if "\0" in text:
            raise UsageError(f"{path}: has NUL bytes, like UTF-16 with no byte-order mark; save the file as UTF-8")
        return cls(str(path), text.replace("\r\n", "\n").replace("\r", "\n"))


@dataclass(frozen=True)
class Span:
    """The characters from `start` up to `end`."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def excerpt(self) -> str:
        """The span's first line, numbered, with the span underlined."""
        offset = self.column - 1
        text = self.source.text[self.start - offset :].partition("\n")[0]
        skipped = max(0, offset - _EXCERPT_WIDTH * 2 // 3) if len(text) > _EXCERPT_WIDTH else 0
        text = "".join(char if char.isprintable() else " " for char in text[skipped : skipped + _EXCERPT_WIDTH])
        offset -= skipped
        underline = "^" * max(1, _width(text[offset : offset + self.end - self.start]))
        number = str(self.line)
        return f"  {number} | {text}\n  {' ' * len(number)} | {' ' * _width(text[:offset])}{underline}"


def _width(text: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(char) in "WF" else 1 - bool(unicodedata.combining(char)) for char in text
    )


class SourceError(UsageError):
    def __init__(self, message: str, span: Span) -> None:
        super().__init__(f"{span.source.name}:{span.line}:{span.column}: {message}\n{span.excerpt()}")
        self.message = message
        self.span = span

    def followed_by(self, other: "SourceError") -> "SourceError":
        self.args = (f"{self}\n{other}",)
        return self
