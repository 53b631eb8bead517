"""Serves a site's storage to the coordinator that started this agent."""

import errno
import io
import queue
import threading
from collections.abc import Callable
from typing import BinaryIO

import msgspec

from pigout.remote.gateway.frames import Close, Frame, OnPaths, Open, Raised, Read, Returned, Write
from pigout_streaming.files.interface import FileSystem


class FileServer:
    """Each open file has a thread, which keeps its calls in order while the channel goes on being read."""

    def __init__(self, files: FileSystem, send: Callable[[Frame], None]) -> None:
        self._files, self._send = files, send
        self._open: dict[int, queue.SimpleQueue[tuple[int, Read | Write | Close]]] = {}

    def take(self, number: int, action: OnPaths | Open | Read | Write | Close) -> None:
        match action:
            case OnPaths():
                threading.Thread(target=self._on_paths, args=(number, action), daemon=True).start()
            case Open():
                threading.Thread(target=self._serve_file, args=(number, action), daemon=True).start()
            case _ if calls := self._open.get(action.file):
                calls.put((number, action))
            case _:
                self._send(Raised.of(number, OSError(errno.EBADF, "the file is not open")))

    def _on_paths(self, number: int, action: OnPaths) -> None:
        files = self._files
        methods: dict[str, Callable[..., object]] = {
            "status": files.status,
            "entries": files.entries,
            "blocks": files.blocks,
            "make_folder": files.make_folder,
            "check_writable": files.check_writable,
            "rename": files.rename,
            "delete": files.delete,
        }
        try:
            self._send(Returned(number, msgspec.msgpack.encode(methods[action.method](*action.paths))))
        except Exception as error:  # The caller must hear of it, or it would wait for ever.
            self._send(Raised.of(number, error))

    def _serve_file(self, number: int, opening: Open) -> None:
        try:
            file = self._files.create(opening.path) if opening.create else self._files.open(opening.path)
            size = 0 if opening.create else file.seek(0, io.SEEK_END)
        except Exception as error:
            self._send(Raised.of(number, error))
            return
        calls = self._open.setdefault(number, queue.SimpleQueue())
        self._send(Returned(number, msgspec.msgpack.encode(size)))
        while True:
            call, action = calls.get()
            try:
                self._send(Returned(call, _on_file(file, action)))
            except Exception as error:
                self._send(Raised.of(call, error))
            if isinstance(action, Close):
                del self._open[number]
                return


def _on_file(file: BinaryIO, action: Read | Write | Close) -> bytes:
    match action:
        case Read(_, offset, length):
            if file.tell() != offset:
                file.seek(offset)
            return file.read(length)
        case Write(_, data):
            file.write(data)
        case Close():
            file.close()
    return b""
