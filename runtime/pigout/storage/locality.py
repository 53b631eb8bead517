"""Shares input out so that each map task's blocks are on one host."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from pigout.cancellation import Cancellation
from pigout.parallel import run_all
from pigout.storage.splits import shares
from pigout_streaming.files.interface import Block, Entry, FileSystem
from pigout_streaming.formats.compression import codec_of
from pigout_streaming.task.job import MapWork, Split

_REQUESTS_AT_ONCE = 16
_WORTH_A_TASK = 0.25
"""A host with less than this share of a split gives it to a task that reads from several hosts."""

_Piece = tuple[Split, tuple[str, ...]]


@dataclass(frozen=True)
class Placed:
    work: MapWork
    host: str | None


def local_map_work(
    files: FileSystem,
    inputs: Sequence[tuple[Sequence[Entry], bool]],
    split_size: int,
    cancellation: Cancellation,
    uncut: Collection[int] = (),
) -> list[Placed]:
    """`inputs` has each mapper's files, and whether their order must be kept. Those of `uncut` stay whole."""
    placed: list[Placed] = []
    for mapper, (entries, ordered) in enumerate(inputs):
        blocks = run_all(lambda entry, _: files.blocks(entry.path), entries, _REQUESTS_AT_ONCE, cancellation)
        is_uncut = mapper in uncut
        pieces = [piece for pair in zip(entries, blocks, strict=True) for piece in _pieces(*pair, is_uncut)]
        for host, group in ({None: pieces} if ordered else _by_host(pieces, split_size)).items():
            for splits in shares([split for split, _ in group], split_size, is_uncut):
                placed.append(Placed(MapWork(len(placed), mapper, splits), host or _first_host(splits, group)))
    return placed


def _pieces(entry: Entry, blocks: Sequence[Block], uncut: bool) -> Iterator[_Piece]:
    if uncut or codec_of(entry.path) or not blocks:
        yield Split(entry.path, 0, entry.size), tuple(blocks[0].hosts) if blocks else ()
        return
    # The listing's size decides, should the file have changed since.
    starts = [block.offset for block in blocks if block.offset < entry.size]
    for block, start, end in zip(blocks, starts, [*starts[1:], entry.size], strict=False):
        yield Split(entry.path, start, end), tuple(block.hosts)


def _by_host(pieces: Sequence[_Piece], split_size: int) -> dict[str | None, list[_Piece]]:
    """Gives each piece to the replica's host that has the least so far."""
    load: Counter[str | None] = Counter()
    chosen = []
    for split, hosts in pieces:
        chosen.append(host := min(hosts, key=load.__getitem__, default=None))
        load[host] += split.size
    groups: dict[str | None, list[_Piece]] = {}
    for piece, host in zip(pieces, chosen, strict=True):
        groups.setdefault(host if load[host] >= _WORTH_A_TASK * split_size else None, []).append(piece)
    return groups or {None: []}


def _first_host(splits: Sequence[Split], pieces: Sequence[_Piece]) -> str | None:
    for first in splits[:1]:
        for piece, hosts in pieces:
            if hosts and piece.path == first.path and piece.start <= first.start < piece.end:
                return hosts[0]
    return None
