"""A real sshd on loopback whose keys and settings are the test's own."""

import getpass
import os
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil


def new_key(path, kind="ed25519", passphrase=""):
    subprocess.run(["ssh-keygen", "-q", "-t", kind, "-N", passphrase, "-C", "", "-f", path], check=True)
    return path


def public_half(key):
    return Path(f"{key}.pub").read_text().strip()


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        return reserved.getsockname()[1]


class Sshd:
    def __init__(self, folder, **settings):
        self.folder, self.port, self.user = folder, closed_port(), getpass.getuser()
        self.home, self.temporary = folder / "home", folder / "tmp"
        self.home.mkdir(parents=True)
        self.temporary.mkdir()
        self.host_key, self.second_host_key = new_key(folder / "host"), new_key(folder / "host2", "ecdsa")
        self.key, self.known_hosts = new_key(folder / "key"), folder / "known_hosts"
        self.known_hosts.write_text(f"{self.known_as} {public_half(self.host_key)}\n")
        self.authorize(self.key)
        settings = {
            "ListenAddress": f"127.0.0.1:{self.port}",
            "AuthorizedKeysFile": folder / "authorized_keys",
            "AuthenticationMethods": "publickey",
            "PermitUserRC": "no",
            "StrictModes": "no",
            "PidFile": "none",
            "Subsystem": "sftp internal-sftp",
            "SetEnv": f"HOME={self.home} TMPDIR={self.temporary}",
        } | settings
        lines = [f"HostKey {self.host_key}", f"HostKey {self.second_host_key}"]
        lines += [f"{name} {value}" for name, value in settings.items() if value is not None]
        (folder / "sshd_config").write_text("\n".join(lines) + "\n")

    @property
    def known_as(self):
        return f"[127.0.0.1]:{self.port}"

    def authorize(self, key):
        with (self.folder / "authorized_keys").open("a") as file:
            print(public_half(key), file=file)

    def section(self, alias, **settings):
        """The part of an SSH configuration that reaches this server. A setting that is None is left out."""
        settings = {
            "HostName": "127.0.0.1",
            "Port": self.port,
            "User": self.user,
            "IdentityFile": self.key,
            "IdentityAgent": "none",
            "UserKnownHostsFile": self.known_hosts,
            "GlobalKnownHostsFile": "/dev/null",
        } | settings
        return f"Host {alias}\n" + "".join(
            f"  {name} {value}\n" for name, value in settings.items() if value is not None
        )

    def __enter__(self):
        if os.geteuid() == 0:
            Path("/run/sshd").mkdir(exist_ok=True)
        log = self.folder / "log"
        self._process = subprocess.Popen(["/usr/sbin/sshd", "-D", "-E", log, "-f", self.folder / "sshd_config"])
        deadline = time.monotonic() + 60
        while not (log.exists() and "Server listening" in log.read_text()):
            assert self._process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return self

    def __exit__(self, *_):
        for child in psutil.Process(self._process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self._process.kill()
        self._process.wait(60)
