"""Keeps the division of rows among reducers that a script asked for, after they were saved or crossed a link."""

import re
from collections.abc import Sequence

from pigout_streaming.files.interface import Entry
from pigout_streaming.model.stage import Stage
from pigout_streaming.task.job import MapWork, Split

_PART = re.compile(r"part-r-(\d+)")


def with_parts_apart(stage: Stage, inputs: Sequence[Sequence[Entry]], works: Sequence[MapWork]) -> list[MapWork]:
    """Gives each mapper with `parts` a task for every reducer, also for those that had no rows and left no file."""
    result: list[MapWork] = []
    for index, (mapper, entries) in enumerate(zip(stage.mappers, inputs, strict=True)):
        if mapper.parts is None:
            for work in works:
                if work.mapper == index:
                    result.append(MapWork(len(result), index, work.splits))
            continue
        files = {int(_PART.findall(each.name)[0]): (Split(each.path, 0, each.size),) for each in entries}
        for part in range(mapper.parts):
            result.append(MapWork(len(result), index, files.get(part, ()), part))
    return result
