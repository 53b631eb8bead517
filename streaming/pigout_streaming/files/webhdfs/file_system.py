import contextlib
import errno
import io
import posixpath
import threading
from typing import BinaryIO, cast

from pigout_streaming.files.interface import Block, Entry
from pigout_streaming.files.storage import WebHdfs
from pigout_streaming.files.webhdfs.answers import BooleanAnswer, ListAnswer, Status, StatusAnswer
from pigout_streaming.files.webhdfs.datanodes import Datanodes
from pigout_streaming.files.webhdfs.failures import BadName, about
from pigout_streaming.files.webhdfs.namenodes import Namenodes, json_of, normal, nothing
from pigout_streaming.files.webhdfs.reader import RangeReader
from pigout_streaming.files.webhdfs.transport import Transport
from pigout_streaming.files.webhdfs.writer import StreamWriter

_BUFFER_BYTES = 64 << 10
_NOT_THERE = (FileNotFoundError, NotADirectoryError, BadName)


class WebHdfsFileSystem:
    def __init__(self, storage: WebHdfs) -> None:
        transport = Transport(storage)
        self._namenodes = Namenodes(storage, transport)
        self._datanodes = Datanodes(storage, transport, self._namenodes)

    def status(self, path: str) -> Entry | None:
        try:
            found = self._status(path)
        except _NOT_THERE:
            return None
        return Entry(path, found.is_folder, found.length)

    def entries(self, folder: str) -> list[Entry]:
        listed = self._namenodes.ask("GET", "LISTSTATUS", folder, json_of(ListAnswer)).file_statuses.file_status
        # A file lists as itself, with no name.
        if listed and not listed[0].path_suffix:
            raise about(errno.ENOTDIR, folder)
        listed.sort(key=lambda found: found.path_suffix)
        return [Entry(posixpath.join(folder, found.path_suffix), found.is_folder, found.length) for found in listed]

    def blocks(self, path: str) -> list[Block]:
        return [
            Block(found.start_offset, found.block.num_bytes, tuple(node.host_name for node in found.locations))
            for found in self._datanodes.blocks(path)
        ]

    def open(self, path: str) -> BinaryIO:
        opened = self._status(path)
        if opened.is_folder:
            raise about(errno.EISDIR, path)

        def check_same_file() -> None:
            now = self._status(path)
            if now.file_id != opened.file_id or now.length < opened.length:
                raise OSError(f"`{path}` was replaced while it was being read; run again when nothing is writing it")

        return io.BufferedReader(RangeReader(self._datanodes, path, opened.length, check_same_file), _BUFFER_BYTES)

    def create(self, path: str) -> BinaryIO:
        return cast(BinaryIO, StreamWriter(self._datanodes, path))

    def write_on(self, host: str, path: str, data: bytes) -> None:
        """Writes a small file with one replica: on that host of `blocks` if it can be reached, or else on any."""
        self._datanodes.write_on(host, path, data)

    def make_folder(self, path: str) -> None:
        if not self._namenodes.ask("PUT", "MKDIRS", path, json_of(BooleanAnswer)).boolean:
            raise OSError(f"HDFS did not make the folder `{path}`; see the namenode's log")

    def check_writable(self, folder: str) -> None:
        if not self._status(folder).is_folder:
            raise about(errno.ENOTDIR, folder)
        self._namenodes.ask("GET", "CHECKACCESS", folder, nothing, fsaction="-wx")
        # Making a folder that is there changes nothing, but safe mode refuses it.
        self.make_folder(folder)

    def rename(self, source: str, target: str) -> None:
        in_doubt = threading.Event()
        try:
            # With any option, the namenode itself refuses a target that is there. With none, it moves the source
            # into a target that is a folder.
            self._namenodes.ask(
                "PUT", "RENAME", source, nothing, in_doubt.set, destination=normal(target), renameoptions="NONE"
            )
        except ConnectionError:
            raise
        except OSError as error:
            if self.status(target) is None:
                raise
            if not (in_doubt.is_set() and isinstance(error, FileNotFoundError)):
                raise about(errno.EEXIST, target) from None
            # The source has gone and the target has come: the request whose answer was lost had done it.

    def delete(self, path: str) -> None:
        with contextlib.suppress(*_NOT_THERE):
            self._namenodes.ask("DELETE", "DELETE", path, json_of(BooleanAnswer), recursive="true")

    def _status(self, path: str) -> Status:
        return self._namenodes.ask("GET", "GETFILESTATUS", path, json_of(StatusAnswer)).file_status
