"""The other sites' storage, as one agent reaches it."""

import threading
from typing import TYPE_CHECKING

from pigout.cancellation import Cancellation
from pigout.errors import RunError
from pigout.federation.sites import Federation
from pigout.transfer.copying import Files, Folder
from pigout.transfer.messages import HandleParts
from pigout.transfer.spools import checked_spool
from pigout_streaming.files import connect
from pigout_streaming.files.storage import LocalFolder, WebHdfs

if TYPE_CHECKING:
    from pigout.ssh.sftp import Sessions


class Peers:
    """`federation` is the agent's own, so no address or secret has to come in a message."""

    def __init__(self, site: str, federation: Federation) -> None:
        self._site, self._federation = site, federation
        self._lock = threading.Lock()
        self._storage: dict[str, Files] = {}
        self._sessions: dict[tuple[str, str], Sessions] = {}

    def folder(self, name: str, path: str, request: HandleParts, cancellation: Cancellation) -> Folder:
        """That folder of that site, or else the spool that stands for it."""
        if (peer := self._federation.sites.get(name)) is None:
            raise self._lacks(f"a site `{name}`")
        if request.way == "sftp":
            from pigout.ssh.sftp import Sessions, SftpFolder

            if peer.gateway is None:
                raise self._lacks(f"`ssh` for site `{name}`")
            with self._lock:
                sessions = self._sessions.setdefault((request.run, name), Sessions(peer.gateway))
            if request.spool:
                return Folder(SftpFolder(sessions, checked_spool(name, request.run, request.spool), cancellation), "/")
            if not isinstance(peer.storage, LocalFolder):
                raise self._lacks(f"`root` for site `{name}`")
            return Folder(SftpFolder(sessions, peer.storage.root, cancellation), path)
        if isinstance(peer.storage, WebHdfs) != (request.way == "webhdfs"):
            raise self._lacks(f"`{'webhdfs' if request.way == 'webhdfs' else 'root'}` for site `{name}`")
        with self._lock:
            if name not in self._storage:
                self._storage[name] = connect(peer.storage)
            return Folder(self._storage[name], path)

    def disconnect(self, run: str | None = None) -> None:
        """Closes the connections of one run, or of all."""
        with self._lock:
            ended = [self._sessions.pop(key) for key in list(self._sessions) if run in (None, key[0])]
        for sessions in ended:
            sessions.close()

    def _lacks(self, what: str) -> RunError:
        return RunError(
            f"the federation file of the agent of `{self._site}` lacks {what}; add it there, or give the link "
            '`via = "relay"`'
        )
