"""What the user's SSH configuration says about a host."""

import getpass
import glob
import os
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass

import paramiko

from pigout.ssh.failures import Refused

_DESTINATION = re.compile(r"(?:ssh://)?(?:(\S+)@)?(?:(\w[\w.-]*)|\[([\da-fA-F:]+)\])(?::(\d{1,5}))?")
_USER = re.compile(r"\w[\w.@+-]*")
"""A ProxyCommand hands the user's name to a shell."""
_KEYWORD = re.compile(r"\s*(\w+)[\s=]+(.*)")
_DEFAULT_KEYS = ("~/.ssh/id_ed25519", "~/.ssh/id_ecdsa", "~/.ssh/id_rsa")
_DEEPEST_INCLUDE = 16


@dataclass(frozen=True)
class Host:
    alias: str
    """As the user wrote it."""
    name: str
    port: int
    user: str
    known_as: str
    """Its name in known_hosts."""
    known_hosts: tuple[str, ...]
    identity_files: tuple[str, ...]
    identities_only: bool
    agent_socket: str | None
    proxy_command: str | None
    jumps: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.user}@{self.name}:{self.port}"


def look_up(destination: str, config_file: str | None) -> Host:
    """A user or port in `destination` wins over the configuration's."""
    if (match := _DESTINATION.fullmatch(destination)) is None:
        raise Refused(f'`{destination}` is not an SSH destination; write "host", "user@host" or "user@host:port"')
    user, alias, port = match[1], match[2] or match[3], match[4]
    if user and not _USER.fullmatch(user):
        raise Refused(f"`{user}` cannot be an SSH user; use letters, digits, `_`, `-` and `.`")
    path = config_file or os.path.expanduser("~/.ssh/config")
    lines = [f"{key} {value}" for key, value in (("User", user), ("Port", port)) if value]
    try:
        if config_file or os.path.exists(path):
            lines += ["Host *", *_lines(path, 0)]
        return _host(alias, paramiko.SSHConfig.from_text("\n".join(lines)).lookup(alias))
    except (OSError, ValueError, paramiko.SSHException) as error:
        raise Refused(f"cannot use the SSH configuration {path}: {error}; mend it, or set `ssh_config`") from error


def _lines(path: str, depth: int, section: str = "Host *") -> Iterator[str]:
    """With each Include replaced by what it names, which paramiko does not do."""
    if depth > _DEEPEST_INCLUDE:
        raise ValueError("its `Include` lines form a loop")
    with open(path, errors="replace") as file:
        lines = file.read().splitlines()
    for line in lines:
        keyword, value = match.groups() if (match := _KEYWORD.match(line)) else ("", "")
        if keyword.lower() in ("host", "match"):
            section = line
        if keyword.lower() != "include":
            yield line
            continue
        for pattern in shlex.split(value, comments=True):
            for included in sorted(glob.glob(os.path.join(os.path.expanduser("~/.ssh"), os.path.expanduser(pattern)))):
                yield from _lines(included, depth + 1, section)
                yield section


def _host(alias: str, options: paramiko.SSHConfigDict) -> Host:
    name, port = options["hostname"], int(options.get("port", 22))
    if not 0 < port < 65536:
        raise ValueError(f"{port} is not a port")
    known_hosts = (
        *_paths(options.get("userknownhostsfile", "~/.ssh/known_hosts")),
        *_paths(options.get("globalknownhostsfile", "/etc/ssh/ssh_known_hosts")),
    )
    # Of ProxyCommand and ProxyJump, OpenSSH obeys whichever it reads first.
    proxy = next((key for key in options if key in ("proxycommand", "proxyjump")), None)
    jumps = options["proxyjump"] if proxy == "proxyjump" else "none"
    return Host(
        alias,
        name,
        port,
        options.get("user") or getpass.getuser(),
        options.get("hostkeyalias", name if port == 22 else f"[{name}]:{port}").lower(),
        known_hosts,
        tuple(map(os.path.expanduser, options.get("identityfile", _DEFAULT_KEYS))),
        options.get("identitiesonly", "no").lower() == "yes",
        _agent_socket(options.get("identityagent", "SSH_AUTH_SOCK")),
        options["proxycommand"] if proxy == "proxycommand" else None,
        () if jumps.lower() == "none" else tuple(jump.strip() for jump in jumps.split(",")),
    )


def _agent_socket(value: str) -> str | None:
    if value == "SSH_AUTH_SOCK" or value.startswith("$"):
        return os.environ.get(value.strip("${}"))
    return None if value == "none" else os.path.expanduser(value)


def _paths(value: str) -> list[str]:
    # paramiko has already taken the quotes off a single path that holds spaces.
    paths = [value] if os.path.exists(os.path.expanduser(value)) else shlex.split(value)
    return [os.path.expanduser(path.replace("%d", "~")) for path in paths]
