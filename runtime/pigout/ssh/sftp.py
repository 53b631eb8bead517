"""Files on a gateway, with a connection for each that is open."""

import errno
import posixpath
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import cast

import paramiko

from pigout.cancellation import Cancellation
from pigout.federation.sites import Gateway
from pigout.ssh.connection import connect
from pigout.ssh.failures import Refused, Unreachable
from pigout.ssh.streams import Download, Upload

_START_SECONDS = 15
_SILENT_SECONDS = 60
_LOGINS = threading.Semaphore(4)
"""By default, sshd drops connections once ten are logging in."""


@dataclass(frozen=True)
class _Session:
    client: paramiko.SSHClient
    channel: paramiko.Channel
    sftp: paramiko.SFTPClient


class Sessions:
    """Connections to one gateway, kept for the next file. Channels of one connection would share its TCP window."""

    def __init__(self, gateway: Gateway) -> None:
        self.gateway = gateway
        self._lock = threading.Lock()
        self._idle: list[_Session] = []
        self._closed = False

    @contextmanager
    def lease(self, cancellation: Cancellation) -> Iterator[_Session]:
        with self._lock:
            idle = self._idle.pop() if self._idle else None
        session = idle or self._await_new(cancellation)
        try:
            with cancellation.calling(session.client.close):
                yield session
        except BaseException:
            session.client.close()
            # Whatever broke this one has probably broken the idle ones, and each would cost a try to find out.
            self._close_idle()
            raise
        self._keep(session)

    def close(self) -> None:
        self._closed = True
        self._close_idle()

    def _close_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for session in idle:
            session.client.close()

    def _keep(self, session: _Session) -> None:
        with self._lock:
            self._idle.append(session)
        if self._closed:
            self._close_idle()

    def _await_new(self, cancellation: Cancellation) -> _Session:
        """Connecting cannot be interrupted, so it is left to a thread that need not be waited for."""
        future: Future[_Session] = Future()

        def start() -> None:
            try:
                with _LOGINS:
                    cancellation.check()
                    future.set_result(self._start())
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=start, daemon=True).start()
        try:
            while wait([future], 0.1).not_done:
                cancellation.check()
        except BaseException:
            future.add_done_callback(_discard)
            raise
        return future.result()

    def _start(self) -> _Session:
        client = connect(self.gateway)
        transport = client.get_transport()
        assert transport is not None
        # paramiko waits without limit for the answer to a subsystem request.
        limit = threading.Timer(_START_SECONDS, client.close)
        limit.daemon = True
        limit.start()
        try:
            channel = transport.open_session()
            channel.settimeout(_SILENT_SECONDS)
            channel.invoke_subsystem("sftp")
            return _Session(client, channel, paramiko.SFTPClient(channel))
        except (OSError, EOFError, paramiko.SSHException, paramiko.SFTPError) as error:
            alive = transport.is_active()
            client.close()
            if not alive:
                raise Unreachable(f"the connection to {self.gateway.destination} broke as SFTP started") from error
            raise Refused(
                f"{self.gateway.destination} does not serve SFTP; it needs `Subsystem sftp` in its sshd_config, and a "
                "login shell that prints nothing"
            ) from error
        finally:
            limit.cancel()


def _discard(future: Future[_Session]) -> None:
    if future.exception() is None:
        future.result().client.close()


class SftpFolder:
    """Paths start at `root`, on the gateway. A broken connection is a ConnectionError."""

    def __init__(self, sessions: Sessions, root: str, cancellation: Cancellation) -> None:
        self._sessions, self._root, self._cancellation = sessions, root, cancellation

    @contextmanager
    def open(self, path: str) -> Iterator["_File"]:
        with self._file(path, "r") as file:
            yield file

    @contextmanager
    def create(self, path: str) -> Iterator["_File"]:
        """The folder must be there."""
        with self._file(path, "w") as file:
            yield file

    @contextmanager
    def _file(self, path: str, mode: str) -> Iterator["_File"]:
        path = posixpath.join(self._root, posixpath.normpath(f"/{path}").lstrip("/"))
        with self._sessions.lease(self._cancellation) as session:
            file = _File(session, self._sessions.gateway, path, mode, self._cancellation)
            yield file
            file.close()


class _File:
    def __init__(self, session: _Session, gateway: Gateway, path: str, mode: str, cancellation: Cancellation) -> None:
        self._channel, self._host, self._path = session.channel, gateway.destination, path
        self._cancellation = cancellation
        self._stream: Upload | Download
        with self._explained():
            self._file = session.sftp.open(path, mode)
            handle = cast(bytes, self._file.handle)
            if mode == "w":
                self._stream = Upload(session.channel, handle)
            else:
                self._stream = Download(session.channel, handle, self._file.stat().st_size or 0)

    def read(self, size: int, /) -> bytes:
        assert isinstance(self._stream, Download)
        with self._explained():
            return self._stream.read(size)

    def write(self, data: bytes, /) -> None:
        assert isinstance(self._stream, Upload)
        with self._explained():
            self._stream.write(data)

    def close(self) -> None:
        with self._explained():
            self._stream.finish()
            with suppress(paramiko.SSHException):
                self._file.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        where = f"{self._path} on {self._host}"
        try:
            yield
        except (OSError, EOFError, paramiko.SSHException, paramiko.SFTPError) as error:
            self._cancellation.check()
            if isinstance(error, TimeoutError):
                raise ConnectionError(f"{self._host} sent nothing for {_SILENT_SECONDS} s") from error
            if not isinstance(error, OSError) or isinstance(error, ConnectionError) or self._channel.closed:
                raise ConnectionError(f"the SFTP connection to {self._host} broke") from error
            if error.errno in (errno.EACCES, errno.ENOENT):
                raise OSError(
                    f"SFTP cannot open {where}: {error.strerror}; log in as the user who runs that site's agent, on "
                    "the host where it runs"
                ) from error
            raise OSError(f"SFTP failed on {where}: {error.strerror or error}; its disk may be full") from error
