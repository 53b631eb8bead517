"""How many reducers a stage gets, and which keys each one sorts."""

import math
from collections.abc import Iterable, Sequence

from pigout_streaming.formats.compression import USUAL_RATIO, codec_of
from pigout_streaming.model.stage import Dataset, Stage
from pigout_streaming.task.job import MapWork

_MOST_REDUCERS = 999
_WORTH_SHARING = 8_000_000


def reducer_count(stage: Stage, works: Sequence[MapWork], bytes_per_reducer: int, free_slots: int) -> int:
    """From the true size of the input and the share of it that the planner expects in the shuffle."""
    size = 0
    for work in works:
        columns = isinstance(stage.mappers[work.mapper].input.source, Dataset)
        size += sum(
            split.size * (USUAL_RATIO if codec_of(split.path) else 2 if columns else 1) for split in work.splits
        )
    shuffled = size * stage.shuffle_ratio
    count = max(1, math.ceil(shuffled / bytes_per_reducer), min(free_slots, int(shuffled / _WORTH_SHARING)))
    return min(count, _MOST_REDUCERS)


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
