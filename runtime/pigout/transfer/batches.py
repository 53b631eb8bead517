"""Groups a dataset's parts into the batches that travel together."""

from collections.abc import Sequence

from pigout.transfer.messages import Part

STREAMS = 4
_MOST_PARTS = 100
_MOST_BYTES = 64_000_000


def in_batches(parts: Sequence[Part]) -> list[tuple[Part, ...]]:
    """Enough to keep every stream busy, and each small enough for a message and a spool. A larger part goes alone."""
    most_bytes = min(_MOST_BYTES, sum(part.size for part in parts) / STREAMS)
    batches: list[list[Part]] = []
    size = 0
    for part in sorted(parts, key=lambda part: -part.size):
        if not batches or len(batches[-1]) == _MOST_PARTS or size + part.size > most_bytes:
            batches.append([])
            size = 0
        batches[-1].append(part)
        size += part.size
    return list(map(tuple, batches))
