"""Which compression a file's name announces."""

import posixpath

from pigout_streaming.model.text_formats import Codec

SUFFIXES: dict[Codec, str] = {"gzip": ".gz", "bz2": ".bz2", "zstd": ".zst", "deflate": ".deflate", "snappy": ".snappy"}
CODECS: dict[str, Codec] = {suffix: codec for codec, suffix in SUFFIXES.items()}
CODECS |= {".bz": "bz2", ".gzip": "gzip", ".bzip2": "bz2", ".zstd": "zstd"}
USUAL_RATIO = 4
"""Bytes of data for each compressed byte, for estimates."""
UNREADABLE = (".lz4", ".lzo", ".lzo_deflate")
"""Hadoop would decompress these too, so they must not be read as plain text."""


def codec_of(path: str) -> Codec | None:
    return CODECS.get(posixpath.splitext(path)[1].lower())
