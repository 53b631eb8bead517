"""Binds the loaders and storers of text files."""

import posixpath
import re
from typing import Literal

from pigout.latin import syntax
from pigout.source import SourceError
from pigout_streaming.model.text_formats import PigStorage, TextFormat

_CODECS: dict[str, Literal["gzip", "bz2"]] = {".gz": "gzip", ".bz2": "bz2", ".bz": "bz2"}


def bind_text_format(function: syntax.Function, output: str = "") -> TextFormat:
    name = function.name.text.removeprefix("org.apache.pig.builtin.")
    if name.lower() == "pigstorage" and name != "PigStorage":
        raise SourceError(f"there is no function `{name}`; did you mean `PigStorage`?", function.name.span)
    if name != "PigStorage":
        raise SourceError(f"the format `{name}` is not supported yet; only PigStorage is", function.name.span)
    if len(function.settings) > 2:
        raise SourceError("PigStorage takes a separator and options, and no more", function.settings[2].span)
    for options in function.settings[1:]:
        if options.value.strip():
            raise SourceError(f"the PigStorage option `{options.value.split()[0]}` is not supported yet", options.span)
    separator = _separator(function.settings[0]) if function.settings else "\t"
    return PigStorage(separator, _CODECS.get(posixpath.splitext(output)[1]))


def _separator(setting: syntax.Text) -> str:
    text = setting.value
    # PigStorage has escapes of its own, which a script writes with two backslashes. It reads `\u` in decimal.
    if text == r"\t":
        text = "\t"
    elif escape := re.fullmatch(r"\\x([0-9A-Fa-f]{1,4})|\\u([0-9]{1,4})", text):
        text = chr(int(escape[1], 16) if escape[1] else int(escape[2]))
    if not text:
        raise SourceError("the separator is empty; write one character, as in `PigStorage(',')`", setting.span)
    if len(text) > 1 or not text.isascii():
        raise SourceError("a separator other than one ASCII character is not supported yet", setting.span)
    if text in "\r\n":
        raise SourceError("a line end as the separator is not supported yet; use one that the file lacks", setting.span)
    return text
