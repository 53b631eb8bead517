"""How many reducers a stage gets, and which keys each one sorts."""

import math
from collections.abc import Iterable, Sequence

from pigout_streaming.formats.compression import USUAL_RATIO, codec_of
from pigout_streaming.model.binary_formats import BinaryFormat, BinStorage
from pigout_streaming.model.stage import Dataset, Stage, UserFiles
from pigout_streaming.task.job import MapWork

_MOST_REDUCERS = 999
_WORTH_SHARING = 8_000_000


def reducer_count(stage: Stage, works: Sequence[MapWork], bytes_per_reducer: int, free_slots: int) -> int:
    """From the true size of the input and the share of it that the planner expects in the shuffle."""
    size = 0
    for work in works:
        source = stage.mappers[work.mapper].input.source
        size += sum(split.size * _unpacked_ratio(source, split.path) for split in work.splits)
    shuffled = size * stage.shuffle_ratio
    count = max(1, math.ceil(shuffled / bytes_per_reducer), min(free_slots, int(shuffled / _WORTH_SHARING)))
    return min(count, _MOST_REDUCERS)


def _unpacked_ratio(source: UserFiles | Dataset, path: str) -> int:
    if isinstance(source, Dataset):
        return 2
    packs_itself = isinstance(source.format, BinaryFormat) and not isinstance(source.format, BinStorage)
    return USUAL_RATIO if packs_itself or codec_of(path) else 1


def boundaries(sample: Iterable[tuple[bytes, float]], reducers: int) -> tuple[bytes, ...]:
    """The keys that cut a weighted sample into equal ranges."""
    keys = sorted(sample)
    total = sum(weight for _, weight in keys)
    cuts: list[bytes] = []
    below = 0.0
    for key, weight in keys:
        if len(cuts) < reducers - 1 and below >= total * (len(cuts) + 1) / reducers and key not in cuts[-1:]:
            cuts.append(key)
        below += weight
    return tuple(cuts)
