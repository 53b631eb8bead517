"""One site's end of its transfers."""

import os
import posixpath
import threading
from dataclasses import dataclass, field

from pigout.cancellation import Cancellation
from pigout.errors import RunError
from pigout.federation.sites import Federation, Site
from pigout.storage.inputs import dataset_files
from pigout.transfer.copying import Copy, Folder, gathering_folder
from pigout.transfer.messages import (
    CommitParts,
    DropSpooled,
    ExpectParts,
    HaltParts,
    HandleParts,
    Listed,
    ListParts,
    Noted,
    OpenSpool,
    Part,
    Shipment,
    SpoolOpened,
    TransferReply,
    TransferRequest,
    WriteProbe,
)
from pigout.transfer.peers import Peers
from pigout.transfer.spools import checked_spool, make_spool, remove_spools
from pigout.transfer.throttle import Throttles
from pigout_streaming.files.interface import FileSystem
from pigout_streaming.files.local import LocalFileSystem

_PAGE = 500
_LARGEST_PROBE = 16_000_000


@dataclass
class _Attempt:
    halt: Cancellation = field(default_factory=Cancellation)
    spool: str | None = None


class TransferEnd:
    """`federation` is the agent's own view of the other sites. Requests may come from several threads at once."""

    def __init__(self, site: Site, federation: Federation, files: FileSystem) -> None:
        self._site, self._files = site, files
        self._peers = Peers(site.name, federation)
        self._throttles = Throttles()
        self._lock = threading.Lock()
        self._attempts: dict[str, dict[tuple[str, int], _Attempt]] = {}

    def handle(self, request: TransferRequest, cancellation: Cancellation) -> TransferReply:
        cancellation.check()
        transfer, attempt = request.transfer, self._attempt(request)
        match request:
            case ListParts(start=start):
                entries = dataset_files(self._files, transfer.folder)
                return Listed(
                    tuple(Part(each.name, each.size) for each in entries[start : start + _PAGE]), len(entries)
                )
            case OpenSpool():
                attempt.spool = attempt.spool or make_spool(self._site.name, request.run)
                return SpoolOpened(attempt.spool)
            case ExpectParts():
                self._make_folder(gathering_folder(transfer, request.attempt))
            case HandleParts():
                with cancellation.calling(attempt.halt.cancel):
                    return self._copy(request, attempt).run(request.parts, attempt.halt)
            case DropSpooled(parts=parts):
                for part in parts:
                    self._spool(request, attempt).delete(posixpath.join("/", part.name))
            case CommitParts():
                attempt.halt.check()
                self._files.rename(gathering_folder(transfer, request.attempt), transfer.target_folder)
            case HaltParts():
                attempt.halt.cancel()
            case WriteProbe():
                self._make_folder(transfer.folder)
                with self._files.create(posixpath.join(transfer.folder, "part-0")) as file:
                    file.write(os.urandom(min(transfer.expected_bytes, _LARGEST_PROBE)))
        return Noted()

    def forget(self, run: str) -> None:
        """Removes whatever the run's transfers left outside its scratch folder."""
        with self._lock:
            self._attempts.pop(run, None)
        self._peers.disconnect(run)
        if self._site.hadoop:
            remove_spools(self._site.name, run)

    def close(self) -> None:
        self._peers.disconnect()

    def _attempt(self, request: Shipment) -> _Attempt:
        with self._lock:
            of_run = self._attempts.setdefault(request.run, {})
            return of_run.setdefault((request.transfer.id, request.attempt), _Attempt())

    def _make_folder(self, path: str) -> None:
        if self._files.status("/") is None:
            raise RunError("its root is not a folder that exists")
        self._files.make_folder(path)

    def _spool(self, request: Shipment, attempt: _Attempt) -> LocalFileSystem:
        return LocalFileSystem(checked_spool(self._site.name, request.run, attempt.spool))

    def _copy(self, request: HandleParts, attempt: _Attempt) -> Copy:
        transfer = request.transfer
        dataset = Folder(self._files, transfer.folder)
        gathered = Folder(self._files, gathering_folder(transfer, request.attempt))
        match request.action:
            case "checksum":
                return Copy(dataset, None, summed=True)
            case "spool":
                return Copy(dataset, Folder(self._spool(request, attempt), "/"), summed=True)
            case "push":
                far = self._peers.folder(transfer.target, gathered.path, request, attempt.halt)
                return Copy(
                    dataset, far, summed=True, link=self._throttles.of(transfer), knock=request.way == "webhdfs"
                )
            case "pull":
                far = self._peers.folder(transfer.site, dataset.path, request, attempt.halt)
                return Copy(far, gathered, summed=False, link=self._throttles.of(transfer))
            case "unspool":
                return Copy(Folder(self._spool(request, attempt), "/"), gathered, summed=False)
            case "read back":
                return Copy(gathered, None, summed=True)
