"""Python 2's two kinds of string. As in Jython, both are text: a byte string has one character for each byte."""

import codecs
from collections.abc import Iterator
from typing import Any, SupportsIndex, cast

_BYTES_TO_BYTES = frozenset({"hex", "base64", "zlib", "zip", "bz2", "uu", "quopri"})


class ByteString(str):
    """Text that is known to stand for bytes. What is made of it may be plain text, which `decode` judges by content."""

    __slots__ = ()

    def __getitem__(self, index: SupportsIndex | slice) -> str:
        return ByteString(super().__getitem__(index))


class JavaBytes(str):
    """A bytearray, which Jython gives as an array of signed bytes.

    It is also its own text, because a value of no declared type is a bytearray here even where Pig would pass text.
    """

    __slots__ = ()
    typecode = "b"

    @classmethod
    def of(cls, data: bytes) -> "JavaBytes":
        return cls(data, "utf-8", "surrogateescape")

    def __bytes__(self) -> bytes:
        return self.encode("utf-8", "surrogateescape")

    def tostring(self) -> ByteString:
        return byte_string(bytes(self))

    def tolist(self) -> list[int]:
        return memoryview(bytes(self)).cast("b").tolist()

    def __len__(self) -> int:
        return len(bytes(self))

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())

    def __getitem__(self, index: SupportsIndex | slice) -> Any:
        return self.of(bytes(self)[index]) if isinstance(index, slice) else self.tolist()[index]


def byte_string(data: bytes | bytearray) -> ByteString:
    return ByteString(data, "latin-1")


def bytes_of(text: str) -> bytes:
    if isinstance(text, JavaBytes):
        return bytes(text)
    return text.encode("latin-1")


def is_unicode(value: object) -> bool:
    return isinstance(value, str) and not isinstance(value, ByteString | JavaBytes)


def encode(text: str, encoding: str = "ascii", errors: str = "strict") -> str:
    name = encoding.lower().replace("-", "_").removesuffix("_codec")
    if name in _BYTES_TO_BYTES:
        return byte_string(codecs.getencoder(name)(cast(Any, bytes_of(text)))[0])
    if name in ("rot13", "rot_13"):
        return codecs.encode(text, "rot13")
    if name == "string_escape":
        return byte_string(text.encode("unicode_escape").replace(b"'", b"\\'"))
    if isinstance(text, ByteString):
        text = decode(text, "utf-8")
    return byte_string(text.encode(encoding, errors))


def decode(text: str, encoding: str = "ascii", errors: str = "strict") -> str:
    name = encoding.lower().replace("-", "_").removesuffix("_codec")
    if name in _BYTES_TO_BYTES:
        return byte_string(cast(bytes, codecs.decode(bytes_of(text), name)))
    if name in ("rot13", "rot_13"):
        return codecs.encode(text, "rot13")
    if name == "string_escape":
        return ByteString(bytes_of(text).decode("unicode_escape"))
    if not is_unicode(text) or name == "ascii":
        return bytes_of(text).decode(encoding, errors)
    try:
        return bytes_of(text).decode(encoding)
    except UnicodeError:
        return text  # It was not bytes: `isinstance(text, str)` holds for all text here.


def text_of(value: object = "", encoding: str | None = None, errors: str | None = None) -> str:
    """What `str` and `unicode` give."""
    if isinstance(value, float):
        return _short(value)
    if isinstance(value, bytes | bytearray):
        value = byte_string(value)
    if isinstance(value, str) and (encoding or errors):
        return decode(value, encoding or "ascii", errors or "strict")
    return value if type(value) is ByteString else str(value)


def _short(number: float) -> str:
    text = f"{number:.12g}"
    if not text.lstrip("-").isdigit():
        return text
    if abs(number) < 1e11:
        return f"{text}.0"
    digits, _, exponent = f"{number:.11e}".partition("e")
    return f"{digits.rstrip('0').rstrip('.')}e{exponent}"


class _ShortFloat(float):
    def __str__(self) -> str:
        return _short(self)


def formattable(value: Any) -> Any:
    """The value as `%s` and `{}` must see it."""
    if type(value) is float:
        return _ShortFloat(value)
    return byte_string(value) if type(value) is bytearray else value


def java_hash(text: str) -> int:
    result = 0
    for unit in memoryview(text.encode("utf-16", "surrogatepass")).cast("H")[1:]:
        result = (31 * result + unit) % 2**32
    return result - 2**32 * (result >= 2**31)
