"""Logs in with the user's keys, and never asks for a password."""

import os
import socket
from contextlib import closing, suppress
from pathlib import Path

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import load_ssh_private_key
from paramiko.agent import AgentSSH
from paramiko.pkey import UnknownKeyType

from pigout.ssh.configuration import Host
from pigout.ssh.failures import Refused

_AGENT_SECONDS = 10


class _KeyAgent(AgentSSH):
    """Unlike paramiko's, it takes any socket and has a time limit. With no ssh-agent there, it holds no keys."""

    def __init__(self, path: str | None) -> None:
        super().__init__()
        self._line = socket.socket(socket.AF_UNIX)
        self._line.settimeout(_AGENT_SECONDS)
        if path:
            with suppress(OSError, paramiko.SSHException):
                self._line.connect(path)
                self._connect(self._line)  # type: ignore[attr-defined]

    def close(self) -> None:
        self._line.close()


class KeyLogin:
    """An `auth_strategy` for paramiko, whose own way prompts when a server wants a second factor."""

    def __init__(self, host: Host) -> None:
        self._host = host

    def authenticate(self, transport: paramiko.Transport) -> None:
        keys, notes = self._keys_in_files()
        with closing(_KeyAgent(self._host.agent_socket)) as agent:
            named = self._named_keys()
            # The keys named for this host go first, since a server hangs up after a few wrong ones.
            held = sorted(agent.get_keys(), key=lambda key: key.get_base64() not in named)
            allowed = [key for key in held if key.get_base64() in named or not self._host.identities_only]
            keys |= {f"{key.fingerprint} in ssh-agent": key for key in allowed}
            tried: list[str] = []
            for name, key in keys.items():
                if tried and not transport.is_active():
                    break
                try:
                    more = transport.auth_publickey(self._host.user, key)
                except paramiko.BadAuthenticationType as error:
                    raise self._needs(error.allowed_types) from error
                except paramiko.AuthenticationException:
                    if not tried and not transport.is_active():
                        raise
                    tried.append(name)
                    continue
                if transport.is_authenticated():
                    return
                if "publickey" not in more:
                    raise self._needs(more)
        problem = f"{self._host} refused the key {', '.join(tried)}" if tried else f"there is no key for {self._host}"
        raise Refused(
            f"{'; '.join([problem, *notes])}; name a key with `IdentityFile` or load it with `ssh-add`, and put its "
            "public half in that user's ~/.ssh/authorized_keys"
        )

    def _needs(self, methods: list[str]) -> Refused:
        return Refused(
            f"{self._host} asks for {' or '.join(methods)}, but nobody is there to answer; ask its administrator to "
            "let a key alone log in"
        )

    def _keys_in_files(self) -> tuple[dict[str, paramiko.PKey], list[str]]:
        """By path; and why the other files are of no use."""
        keys, notes = {}, []
        for path in filter(os.path.exists, self._host.identity_files):
            try:
                keys[path] = _load(path)
            except (TypeError, paramiko.PasswordRequiredException):
                notes.append(f"{path} needs a passphrase")
            except (OSError, ValueError, UnsupportedAlgorithm, paramiko.SSHException, UnknownKeyType):
                notes.append(f"{path} is not a readable Ed25519, ECDSA or RSA private key, or needs a passphrase")
        return keys, notes

    def _named_keys(self) -> set[str]:
        """The public halves of the identity files, in base 64."""
        named = set()
        for path in self._host.identity_files:
            with suppress(OSError, IndexError), open(path.removesuffix(".pub") + ".pub", errors="replace") as file:
                named.add(file.read().split()[1])
        return named


def _load(path: str) -> paramiko.PKey:
    try:
        return paramiko.PKey.from_path(path)
    except paramiko.SSHException:
        # paramiko misreads an OpenSSH key that has neither a comment nor padding.
        key: paramiko.PKey
        match load_ssh_private_key(Path(path).read_bytes(), None):
            case rsa.RSAPrivateKey() as private:
                key = paramiko.RSAKey(key=private)
            case ec.EllipticCurvePrivateKey() as private:
                key = paramiko.ECDSAKey(vals=(private, private.public_key()))
            case _:
                raise
    if os.path.exists(certificate := f"{path}-cert.pub"):
        key.load_certificate(certificate)
    return key
