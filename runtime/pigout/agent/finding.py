"""Looks at the paths of a file command."""

import posixpath

from pigout.agent.messages import Find, Found
from pigout.storage.file_actions import find
from pigout.storage.inputs import nearest_entry
from pigout_streaming.files.interface import FileSystem


def found_in(files: FileSystem, request: Find) -> Found:
    matches = find(files, request.pattern, request.is_glob, request.depth)
    return Found(tuple(matches), nearest_entry(files, posixpath.dirname(request.pattern)))
