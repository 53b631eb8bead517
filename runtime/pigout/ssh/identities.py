"""Logs in with the user's keys, and never asks for a password."""

import os
from contextlib import closing, suppress

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from paramiko.auth_strategy import AuthResult, AuthStrategy
from paramiko.pkey import UnknownKeyType

from pigout.ssh.configuration import Host
from pigout.ssh.failures import Refused


class KeyLogin(AuthStrategy):
    def __init__(self, host: Host) -> None:
        self._host = host

    def authenticate(self, transport: paramiko.Transport) -> AuthResult:
        keys, notes = self._keys_in_files()
        with closing(paramiko.Agent()) as agent:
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
                    return AuthResult(self)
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
                keys[path] = paramiko.PKey.from_path(path)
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
