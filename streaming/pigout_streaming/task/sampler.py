"""The sample task: finds sort keys from all along an input, so that ORDER can give each reducer a fair range."""

from pigout_streaming.files import connect
from pigout_streaming.files.interface import FileSystem
from pigout_streaming.formats import columns
from pigout_streaming.formats.compression import USUAL_RATIO, codec_of
from pigout_streaming.formats.text.lines import CHUNK_BYTES
from pigout_streaming.model.binary_formats import Orc, Parquet
from pigout_streaming.model.formats import is_cut
from pigout_streaming.model.stage import ByRange, Dataset, UserFiles
from pigout_streaming.task.inputs import Batch, batches, read_split
from pigout_streaming.task.job import Job, MapWork, Sample, Split
from pigout_streaming.task.kernel import Database
from pigout_streaming.task.mapper import map_batches
from pigout_streaming.task.partitioners import sort_key
from pigout_streaming.task.warnings import Warnings
from pigout_streaming.user_code.shipment import unpacked

_WINDOWS = 32
_WINDOW_BYTES = 64 << 10
_KEYS = 2000
_KEY_BYTES = 256
"""A prefix of a sort key serves as a boundary just as the whole does."""


def run_sampler(job: Job, work: MapWork, database: Database) -> Sample:
    database.compiler.use_time_zone(job.stage.time_zone)
    with unpacked(job.stage.shipment):
        return _sample(job, work, database)


def _sample(job: Job, work: MapWork, database: Database) -> Sample:
    files = connect(job.storage)
    mapper = job.stage.mappers[work.mapper]
    partitionings = ((send, job.stage.channels[send.channel].partitioning) for send in mapper.program.sends)
    sends = [(send, by) for send, by in partitionings if isinstance(by, ByRange)]
    selects = [database.compiler.select(by.keys, "batch") for _, by in sends]
    source, share = _some_rows(files, mapper.input.source, work)
    keys: dict[int, list[tuple[bytes, float]]] = {send.channel: [] for send, _ in sends}
    for position, rows in map_batches(job, work, files, database, source, [send.step for send, _ in sends]):
        send, by = sends[position]
        found = database.evaluate(f"SELECT {sort_key(by)} FROM ({selects[position]})", rows).column(0)
        stride = len(found) // _KEYS + 1
        keys[send.channel] += [(key[:_KEY_BYTES], stride / share) for key in found[::stride].to_pylist()]
    database.take_warnings()  # The map task meets these rows again, and counts them then.
    return Sample({channel: tuple(each) for channel, each in keys.items()})


def _some_rows(files: FileSystem, source: UserFiles | Dataset, work: MapWork) -> tuple[list[Batch], float]:
    """Rows of the task's input, and the share of it that they are."""
    if not work.splits:
        return [], 1.0
    largest = max(work.splits, key=lambda split: split.size)
    if isinstance(source, Dataset):
        with files.open(largest.path) as file:
            for rows, size in columns.row_groups(file, largest.start, largest.end):
                return [Batch(rows, (largest.path,))], size / work.size
        return [], 1.0
    # A window is too small to hold a stripe or a row group.
    if (codec := codec_of(largest.path)) or not is_cut(source.format) or isinstance(source.format, Orc | Parquet):
        for rows in read_split(files, source, largest, Warnings()):
            return [Batch(rows, (largest.path,))], min(1.0, CHUNK_BYTES / ((USUAL_RATIO if codec else 1) * work.size))
        return [], 1.0
    windows = _windows(work)
    return list(batches(files, source, windows, Warnings())), sum(window.size for window in windows) / work.size


def _windows(work: MapWork) -> list[Split]:
    stride = max(_WINDOW_BYTES, work.size // _WINDOWS)
    windows, skip = [], 0
    for split in work.splits:
        for start in range(split.start + skip, split.end, stride):
            windows.append(Split(split.path, start, min(start + _WINDOW_BYTES, split.end)))
        skip = (skip - split.size) % stride
    return windows
