"""Tells what a file's first bytes say of it, and turns other encodings into UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    rb"PK\x03\x04": "a spreadsheet (xlsx) or another zip archive; save the sheet as CSV, or unpack it",
    rb"\xd0\xcf\x11\xe0": "a spreadsheet (xls); save the sheet as CSV",
    rb"PAR1\x15": "Parquet; load it with ParquetLoader",
    rb"ORC[\0-\x08\x0e-\x1f\x80-\xff]|ORC\n.[\0-\x08]|ORC.\0\0": "ORC; load it with OrcStorage",
    rb"Obj\x01": "Avro; load it with AvroStorage",
    rb"\x01\x02\x03n\0": "BinStorage's; load it with BinStorage",
    rb"SEQ[\x04-\x06]": "a Hadoop sequence file; export it as text",
    rb"%PDF-1": "a PDF; export its table as CSV",
    rb"\x1f\x8b\x08": "a gzip archive; end its name with `.gz`",
    rb"BZh[1-9]1AY&SY": "a bzip2 archive; end its name with `.bz2`",
    rb"\x28\xb5\x2f\xfd": "a zstd archive; end its name with `.zst`",
    rb"\xfd7zXZ\0|7z\xbc\xaf|Rar!\x1a": "an xz, 7z or rar archive; unpack it",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it",
}
_SAMPLE_BYTES = 4096

codecs.register_error("pigout-mark", lambda error: ("\udcff", getattr(error, "end", 0)))


def encoding_of(head: bytes, declared: str | None, has_nuls: bool) -> str:
    """A byte-order mark outranks what the script declares. `has_nuls` if NUL is expected in the text."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if declared in ("utf-16", "utf-32"):
        return _unmarked(head, declared) or f"{declared}-le"
    if declared == "utf-8-sig":
        return "utf-8"
    return declared or (None if has_nuls else _unmarked(head, "utf-16")) or "utf-8"


def _unmarked(head: bytes, family: str) -> str | None:
    """Digits, separators and line ends are ASCII in any language, and each has a zero byte on the same side."""
    sample = head[:_SAMPLE_BYTES]
    if len(sample) < 4 or len(sample) % 2 or b"\0" not in sample:
        return None
    shares = {}
    for encoding in (f"{family}-le", f"{family}-be"):
        text = sample.decode(encoding, "replace")
        if not re.search("[\0\ufffd]", text[:-1]) and ("\n" in text or b"\n" not in sample):
            share = len(re.findall("[\x01-\x7f]", text)) / len(text)
            if share >= 0.5 or (share >= 0.05 and text.count("\n") > 1 and not is_utf8(sample)):
                shares[encoding] = share
    return max(shares, key=shares.__getitem__, default=None)


def is_utf8(sample: bytes) -> bool:
    """Its last character may be cut short."""
    try:
        codecs.utf_8_decode(sample, "strict", False)
    except UnicodeDecodeError:
        return False
    return True


def has_plain_line_ends(encoding: str) -> bool:
    """Whether lines can be found in the bytes, and decoded one by one."""
    return "\r\n".encode(encoding) == b"\r\n" and not encoding.startswith(("iso2022", "utf-7", "hz"))


def as_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """What cannot be decoded becomes a byte that is not UTF-8, and is reported like any such."""
    if encoding == "utf-8":
        return iter(blocks)
    return (text.encode(errors="surrogateescape") for text in codecs.iterdecode(blocks, encoding, "pigout-mark"))


def other_format(head: bytes) -> str | None:
    """What a file is if it is not text, and what to do about it."""
    return next((advice for magic, advice in _NOT_TEXT.items() if re.match(magic, head, re.DOTALL)), None)


def stored_separator(separator: str, encoding: str | None) -> bytes:
    """Pig writes a character up to U+00FF as one byte, such as the thorn that some logs and Hive tables have."""
    return separator.encode("latin-1" if len(separator) == 1 and separator <= "\xff" and not encoding else "utf-8")
