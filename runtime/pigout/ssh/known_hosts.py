"""Accepts a host only by a key that known_hosts lists for it."""

import base64
import hashlib
import hmac
import re
import shlex
from collections.abc import Iterator

import paramiko

from pigout.ssh.configuration import Host
from pigout.ssh.failures import Refused


class KnownKeys(paramiko.MissingHostKeyPolicy):
    """paramiko's own reader knows no patterns or markers, and only one key of each type for a host."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._files: dict[tuple[str, str], str] = {}
        self._revoked: set[tuple[str, str]] = set()
        for path in host.known_hosts:
            for marker, patterns, kind, key in _entries(path):
                if marker == "@revoked":
                    self._revoked.add((kind, key))
                elif not marker and _matches(patterns, host.known_as):
                    self._files.setdefault((kind, key), path)

    def knows(self, algorithm: str) -> bool:
        wanted = "ssh-rsa" if algorithm.startswith("rsa-") else algorithm
        return any(kind == wanted for kind, _ in self._files)

    def missing_host_key(self, client: paramiko.SSHClient, hostname: str, key: paramiko.PKey) -> None:
        host, offered = self._host, (key.get_name(), key.get_base64())
        described = f"{key.get_name()} {key.fingerprint}"
        if offered in self._revoked:
            raise Refused(f"the host key of {host} ({described}) is revoked; ask its administrator for the new one")
        if offered in self._files:
            return
        if self._files:
            path = next(iter(self._files.values()))
            raise Refused(
                f"the host key of {host} has changed to {described}, so another machine may be posing as it; if its "
                f"administrator confirms the key, run `{shlex.join(['ssh-keygen', '-R', host.known_as, '-f', path])}` "
                "and add the new one"
            )
        raise Refused(
            f"the host key of {host} ({described}) is unknown; confirm it with the host's administrator, then add it "
            f"to {host.known_hosts[0]}: connect once with `ssh`, or use `ssh-keyscan -p {host.port} {host.name}`"
        )


def _entries(path: str) -> Iterator[list[str]]:
    try:
        with open(path, errors="replace") as file:
            lines = file.read().splitlines()
    except FileNotFoundError:
        return
    except OSError as error:
        raise Refused(f"cannot read the known hosts in {path}: {error.strerror}") from error
    for line in map(str.strip, lines):
        fields = line.split() if line.startswith("@") else ["", *line.split()]
        if len(fields) >= 4 and not line.startswith("#"):
            yield fields[:4]


def _matches(patterns: str, name: str) -> bool:
    if patterns.startswith("|1|"):
        try:
            salt, digest = map(base64.b64decode, patterns[3:].split("|"))
        except ValueError:
            return False
        return hmac.digest(salt, name.encode(), hashlib.sha1) == digest
    matching = [pattern for pattern in patterns.lower().split(",") if _fits(pattern.removeprefix("!"), name)]
    return bool(matching) and not any(pattern.startswith("!") for pattern in matching)


def _fits(pattern: str, name: str) -> bool:
    """Not fnmatch, to which the brackets of `[host]:port` are special."""
    if "*" not in pattern and "?" not in pattern:
        return pattern == name
    return re.fullmatch(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), name) is not None
