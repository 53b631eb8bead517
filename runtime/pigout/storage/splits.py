"""Shares a stage's input files out among its map tasks."""

import math
from collections.abc import Collection, Iterator, Sequence

from pigout_streaming.files.interface import Entry
from pigout_streaming.formats.compression import codec_of
from pigout_streaming.task.job import MapWork, Split

_LEAST_WORTH_A_TASK = 4_000_000


def map_work(
    inputs: Sequence[Sequence[Entry]], split_size: int, slots: int, uncut: Collection[int] = ()
) -> list[MapWork]:
    """Tasks of about equal size, in the order of the data. `inputs` has each mapper's files.

    Small files share a task, and large ones are cut, but for the mappers in `uncut`. An input with no data still gets
    one task.
    """
    total = sum(entry.size for entries in inputs for entry in entries)
    target = min(split_size, max(_LEAST_WORTH_A_TASK, math.ceil(total / slots)))
    wholes = ([Split(entry.path, 0, entry.size) for entry in entries] for entries in inputs)
    found = [(at, splits) for at, pieces in enumerate(wholes) for splits in shares(pieces, target, at in uncut)]
    return [MapWork(number, mapper, splits) for number, (mapper, splits) in enumerate(found)]


def shares(pieces: Sequence[Split], target: int, uncut: bool = False) -> Iterator[tuple[Split, ...]]:
    """The pieces in order, gathered or cut into equal shares of about `target` bytes."""
    total = sum(piece.size for piece in pieces)
    # As in Hadoop, a task may take a tenth more than the target rather than leave a sliver for another.
    size = math.ceil(total / max(1, math.ceil(total / target - 0.1)))
    splits: list[Split] = []
    room = size
    for piece in pieces:
        start = piece.start
        while start < piece.end:
            if room <= 0:
                yield tuple(splits)
                splits, room = [], size
            whole = uncut or codec_of(piece.path) or piece.end - start <= room * 1.1
            end = piece.end if whole else start + room
            splits.append(Split(piece.path, start, end))
            room, start = room - (end - start), end
    yield tuple(splits)
