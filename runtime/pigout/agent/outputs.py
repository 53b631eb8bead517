"""What a stage's outputs need besides the files that its tasks wrote."""

import posixpath
from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from pigout_streaming.files.interface import FileSystem
from pigout_streaming.formats.compression import codec_of
from pigout_streaming.formats.text.encodings import stored_separator
from pigout_streaming.formats.text.stored_schema import schema_files
from pigout_streaming.model.formats import PigStorage, stores_schema
from pigout_streaming.model.stage import Stage, UserOutput
from pigout_streaming.task.job import Part


def with_places(files: FileSystem, stage: Stage, parts: Sequence[Part]) -> list[Part]:
    """Makes the folders that a storer chose, and tells apart two tasks' files that it gave one name."""
    outputs = {write.folder for program in stage.programs for write in program.writes}
    for folder in {posixpath.dirname(part.path) for part in parts} - outputs:
        files.make_folder(folder)
    seen: Counter[str] = Counter()
    placed = []
    for part in parts:
        seen[part.path] += 1
        stem, suffix = posixpath.splitext(part.path) if codec_of(part.path) else (part.path, "")
        placed.append(part if seen[part.path] == 1 else replace(part, path=f"{stem}-r{seen[part.path]}{suffix}"))
    return placed


def write_schemas(files: FileSystem, stage: Stage) -> None:
    """Of the stages that write to one folder, the one whose parts have no suffix does this."""
    outputs = {write.folder: write.encoding for each in stage.programs for write in each.writes if not write.suffix}
    for folder, output in outputs.items():
        if isinstance(output, UserOutput) and stores_schema(output.format):
            separator = output.format.separator if isinstance(output.format, PigStorage) else "\t"
            for name, data in schema_files(output.schema, stored_separator(separator, None)).items():
                with files.create(posixpath.join(folder, name)) as file:
                    file.write(data)
