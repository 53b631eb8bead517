"""What a text loader learns of its files before it reads their rows."""

import posixpath
from collections.abc import Sequence

from pigout_streaming.files.interface import Entry, FileSystem
from pigout_streaming.formats.compression import UNREADABLE, codec_of
from pigout_streaming.formats.contract import BadFile
from pigout_streaming.formats.text.stored_schema import SCHEMA_FILE, parse_schema
from pigout_streaming.model.formats import Layout, reads_schema
from pigout_streaming.model.text_formats import Json, PigStorage, TextFormat


def discover(files: FileSystem, entries: Sequence[Entry], file_format: TextFormat, folders: Sequence[str]) -> Layout:
    """The layout has the stored schema, if the loader looks for one. As in Pig, the first serves for all the files."""
    for entry in entries:
        if entry.name.lower().endswith(UNREADABLE):
            suffix = posixpath.splitext(entry.name)[1]
            raise BadFile(f"`{entry.path}`: {suffix} compression is not supported; unpack it, or use gzip or zstd")
    if len(entries) == 1 and not entries[0].size and codec_of(entries[0].path):
        # Pig fails too, but skips such a file among others.
        raise BadFile(f"`{entries[0].path}` has no bytes, so the archive is truncated; copy it again")
    if not reads_schema(file_format):
        return Layout(file_format)
    match file_format:
        case PigStorage(stored_schema="required"):
            remedy = "remove `-schema`, and declare the fields with AS"
        case Json(fallback=None):
            remedy = "give JsonLoader the fields, as in `JsonLoader('id:int, name:chararray')`"
        case _:
            remedy = ""
    for path in (posixpath.join(folder, SCHEMA_FILE) for folder in folders):
        if files.status(path):
            with files.open(path) as file:
                if schema := parse_schema(file.read()):
                    return Layout(file_format, schema)
            if remedy:
                raise BadFile(f"`{path}` is not a schema as Pig stores it; {remedy}")
    if remedy:
        raise BadFile(f"there is no `{SCHEMA_FILE}` in `{folders[0] if folders else '/'}`; {remedy}")
    return Layout(file_format)
