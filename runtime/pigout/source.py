"""Text that a user wrote, and errors that point into it."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from pigout.errors import UsageError

_EXCERPT_WIDTH = 120
_QUOTED_OR_COMMENT = rb"""'(?:[^'\\\r\n]|\\.)*'|"[^"\r\n]*"|`[^`]*`|(?<![^\s;])(--[^\r\n]*|#[^\r\n]*|/\*[\s\S]*?\*/)"""


@dataclass(frozen=True)
class Call:
    macro: str
    span: "Span"


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    call: Call | None = None
    """For the text of a macro, the call that it is read for."""

    @classmethod
    def read(cls, path: Path) -> "Source":
        try:
            return cls.decode(str(path), path.read_bytes())
        except OSError as error:
            raise UsageError(f"cannot read {path}: {error.strerror}") from error

    @classmethod
    def decode(cls, name: str, data: bytes) -> "Source":
        """Reads UTF-8, UTF-16 or UTF-32, with any kind of line end. A comment may be in any encoding."""
        encoding = _encoding(data)
        if encoding == "utf-8-sig" and not data.isascii():
            data = re.sub(_QUOTED_OR_COMMENT, _with_comment_as_utf8, data)
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise UsageError(f"{name}:{line}: this is not UTF-8 text; save the file as UTF-8") from error
        if "\0" in text:
            raise UsageError(f"{name}: has NUL bytes, so it is not text; save the file as UTF-8")
        return cls(name, text.replace("\r\n", "\n").replace("\r", "\n"))


def _with_comment_as_utf8(found: re.Match[bytes]) -> bytes:
    return found[1].decode(errors="replace").encode() if found[1] else found[0]


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, UTF-16 shows in the zero half of the first character, which in these files is ASCII.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(b"\0", 0, 2), "utf-8-sig")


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

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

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
        lines = [f"{span}: {message}", span.excerpt()]
        call = span.source.call
        while call:
            lines += [f"{call.span}: in this call of the macro `{call.macro}`", call.span.excerpt()]
            call = call.span.source.call
        super().__init__("\n".join(lines))
        self.message = message
        self.span = span

    def followed_by(self, other: "SourceError") -> "SourceError":
        self.args = (f"{self}\n{other}",)
        return self
