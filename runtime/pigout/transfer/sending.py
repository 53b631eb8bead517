"""Copies a dataset from one site's storage straight to another's."""

import posixpath
import threading

from pigout.cancellation import Cancellation
from pigout.parallel import run_all
from pigout.stages.run_plan import Transfer
from pigout.storage.inputs import dataset_files
from pigout.transfer.throttle import Throttle
from pigout_streaming.files.interface import Entry, FileSystem

_STREAMS = 4


class Sending:
    """One attempt at a transfer. The dataset appears at the target whole, by a rename, or not at all."""

    def __init__(
        self, transfer: Transfer, attempt: int, source: FileSystem, target: FileSystem, throttle: Throttle
    ) -> None:
        self._transfer, self._source, self._target, self._throttle = transfer, source, target, throttle
        self._private_folder = f"{transfer.target_folder}.attempt{attempt}"
        self._lock = threading.Lock()
        self.bytes_sent = 0

    def run(self, cancellation: Cancellation) -> None:
        self._target.make_folder(self._private_folder)
        run_all(self._copy, dataset_files(self._source, self._transfer.folder), _STREAMS, cancellation)
        self._target.rename(self._private_folder, self._transfer.target_folder)

    def _copy(self, entry: Entry, cancellation: Cancellation) -> None:
        path = posixpath.join(self._private_folder, entry.name)
        with self._source.open(entry.path) as reader, self._target.create(path) as writer:
            while chunk := reader.read(self._throttle.chunk_bytes):
                crossed = self._throttle.reserve(len(chunk))
                with self._lock:
                    self.bytes_sent += len(chunk)
                writer.write(chunk)
                self._throttle.wait_until(crossed, cancellation)
