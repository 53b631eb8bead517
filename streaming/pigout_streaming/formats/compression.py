"""Which compression a file's name announces."""

import posixpath

CODECS = {".gz": "gzip", ".bz2": "bz2", ".bz": "bz2", ".zst": "zstd"}
USUAL_RATIO = 4
"""Bytes of data for each compressed byte, for estimates."""
UNREADABLE = (".deflate", ".lz4", ".lzo", ".snappy")
"""Hadoop would decompress these too, so they must not be read as plain text."""


def codec_of(path: str) -> str | None:
    return CODECS.get(posixpath.splitext(path)[1])
