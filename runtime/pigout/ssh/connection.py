"""Opens an SSH connection as `ssh` would, through any proxy or jump hosts."""

import logging
import os
import signal
import socket
import subprocess
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import IO, Any, cast

import paramiko
from paramiko.auth_strategy import AuthStrategy

from pigout.federation.sites import Gateway
from pigout.ssh.configuration import Host, look_up
from pigout.ssh.failures import Refused, Unreachable
from pigout.ssh.identities import KeyLogin
from pigout.ssh.known_hosts import KnownKeys

_STEP_SECONDS = 10
_KEEP_ALIVE_SECONDS = 15
_SILENT_SECONDS = 60
_MOST_JUMPS = 8
_WINDOW_BYTES = 16 << 20
_PACKET_BYTES = 128 << 10

# With no handler, logging prints the traceback of every failed connection.
logging.getLogger("paramiko").addHandler(logging.NullHandler())


class _Client(paramiko.SSHClient):
    """Closing it also closes the proxy or jump host that carries it. Any thread may close it."""

    def __init__(self) -> None:
        super().__init__()
        self.carriers = ExitStack()
        self._closing = threading.RLock()

    def close(self) -> None:
        with self._closing:
            super().close()
            self.carriers.close()


def connect(gateway: Gateway) -> paramiko.SSHClient:
    """Raises `Unreachable` or `Refused`, which are RunErrors, with the remedy."""
    host = look_up(gateway.destination, gateway.config_file)
    return _connect(host, host.jumps, gateway.config_file, 0)


def _connect(host: Host, jumps: tuple[str, ...], config_file: str | None, depth: int) -> _Client:
    if depth > _MOST_JUMPS:
        raise Refused(f"the `ProxyJump` settings for `{host.alias}` form a loop; give the jump host `ProxyJump none`")
    client, known = _Client(), KnownKeys(host)
    client.set_missing_host_key_policy(known)
    complaint: Callable[[], str] = str
    with ExitStack() as on_failure:
        on_failure.callback(client.close)
        try:
            line: socket.socket | paramiko.Channel
            if jumps:
                last = look_up(jumps[-1], config_file)
                jump = client.carriers.enter_context(_connect(last, jumps[:-1] or last.jumps, config_file, depth + 1))
                line = _forwarded(jump, last, host)
            elif host.proxy_command:
                line, complaint = _proxied(host.proxy_command, client.carriers)
            else:
                line = client.carriers.enter_context(_dialled(host))
            client.connect(
                host.name,
                host.port,
                host.user,
                sock=line,
                timeout=2 * _STEP_SECONDS,
                banner_timeout=_STEP_SECONDS,
                auth_timeout=_STEP_SECONDS,
                channel_timeout=2 * _STEP_SECONDS,
                transport_factory=partial(_transport, known),
                auth_strategy=cast(AuthStrategy, KeyLogin(host)),
            )
        except paramiko.ssh_exception.IncompatiblePeer as error:
            raise Refused(f"cannot agree on encryption with {host}: {error}; its SSH server may be too old") from error
        except (OSError, EOFError, paramiko.SSHException) as error:
            raise Unreachable(
                f"cannot connect to {host} by SSH: {complaint() or _cause(error)}; check the site's `ssh` setting, "
                "and that its SSH server is running and can be reached from here"
            ) from error
        on_failure.pop_all()
    return client


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return error.strerror or str(error)
    if isinstance(error, EOFError) or "banner" in str(error) or "No existing session" in str(error):
        return "it did not answer as an SSH server"
    return str(error)


def _transport(known: KnownKeys, line: Any, **options: Any) -> paramiko.Transport:
    transport = paramiko.Transport(line, _WINDOW_BYTES, _PACKET_BYTES, **options)
    choices = transport.get_security_options()
    choices.key_types = sorted(choices.key_types, key=lambda algorithm: not known.knows(algorithm))
    # GCM needs no separate pass for the MAC.
    choices.ciphers = sorted(choices.ciphers, key=lambda cipher: "gcm" not in cipher)
    transport.set_keepalive(_KEEP_ALIVE_SECONDS)
    return transport


def _dialled(host: Host) -> socket.socket:
    line = socket.create_connection((host.name, host.port), _STEP_SECONDS)
    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        # paramiko awaits no answer to a keep-alive, so it is TCP that must notice a peer that has gone.
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _SILENT_SECONDS * 1000)
    return line


def _forwarded(client: paramiko.SSHClient, jump: Host, host: Host) -> paramiko.Channel:
    transport = client.get_transport()
    assert transport is not None
    try:
        return transport.open_channel("direct-tcpip", (host.name, host.port), ("127.0.0.1", 0), timeout=_STEP_SECONDS)
    except paramiko.ChannelException as error:
        if error.code == paramiko.common.OPEN_FAILED_ADMINISTRATIVELY_PROHIBITED:
            raise Refused(f"the jump host {jump} will not forward to {host}; it needs `AllowTcpForwarding`") from error
        raise ConnectionError(f"the jump host {jump} cannot reach it") from error


def _proxied(command: str, carriers: ExitStack) -> tuple[socket.socket, Callable[[], str]]:
    """The line, and a way to read the command's last words. paramiko's ProxyCommand spins once its process ends."""
    ours, theirs = socket.socketpair()
    carriers.enter_context(ours)
    errors = carriers.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    with theirs:
        # In a session of its own, the command has no terminal on which to prompt.
        process = subprocess.Popen(
            command, shell=True, stdin=theirs.fileno(), stdout=theirs.fileno(), stderr=errors, start_new_session=True
        )
    carriers.callback(_end, process)
    return ours, partial(_last_words, errors)


def _end(process: "subprocess.Popen[bytes]") -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait(_STEP_SECONDS)


def _last_words(errors: IO[bytes]) -> str:
    errors.seek(0)
    lines = errors.read().decode(errors="replace").strip().splitlines()
    return f"its `ProxyCommand` said: {lines[-1][:300]}" if lines else ""
