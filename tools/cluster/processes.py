"""Runs the launcher's roles as local processes on loopback."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
import venv
from pathlib import Path

import psutil

from tools.cluster.checkout import DOCKER, jars

_START_SECONDS = 300


class LocalHost:
    def __init__(self, folder: Path, *options: str) -> None:
        """`options` are those of the launcher's `configure`."""
        self.folder, self.conf = folder, folder / "conf"
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._environment = _furnish(folder)
        subprocess.run(self._launcher("configure", *options), env=self._environment, check=True, timeout=_START_SECONDS)
        self.ports: dict[str, int] = json.loads((folder / "host.json").read_text())["ports"]

    def launch(self, *roles: str) -> None:
        """Starts the roles, and does not wait for them."""
        for role in roles:
            with self.log(role).open("ab") as log:
                self._running[role] = subprocess.Popen(
                    self._launcher("start", role),
                    env=self._environment,
                    cwd=self.folder,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                )

    def wait(self, *roles: str) -> None:
        deadline = time.monotonic() + _START_SECONDS
        for role in roles:
            check = self._launcher("check", role, "--wait", "3")
            while subprocess.run(check, env=self._environment, capture_output=True, timeout=120).returncode:
                ended = [name for name, process in self._running.items() if process.poll() is not None]
                if ended or time.monotonic() > deadline:
                    failed = ended[0] if ended else role
                    raise RuntimeError(f"{failed} did not start:\n{self.log(failed).read_text()[-4000:]}")

    def start(self, *roles: str) -> None:
        self.launch(*roles)
        self.wait(*roles)

    def stop(self, *roles: str) -> None:
        """Kills the roles, or all of them, with whatever they have started."""
        for role in roles or tuple(self._running):
            process = self._running.pop(role)
            if process.poll() is None:
                for member in (psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)):
                    with contextlib.suppress(psutil.NoSuchProcess):
                        member.kill()
            process.wait(60)

    def administer(self, *arguments: str) -> str:
        """Runs `hdfs ARGUMENTS` as the superuser."""
        environment = self._environment | {"HADOOP_CONF_DIR": str(self.conf), "HADOOP_USER_NAME": "hdfs"}
        done = subprocess.run(["hdfs", *arguments], env=environment, capture_output=True, text=True, timeout=120)
        if done.returncode:
            raise RuntimeError(f"hdfs {' '.join(arguments)}: {done.stderr}")
        return done.stdout

    def log(self, role: str) -> Path:
        return self.folder / "logs" / f"{role}.log"

    def _launcher(self, command: str, *arguments: str) -> list[str]:
        return [sys.executable, str(DOCKER / "launcher"), command, str(self.folder), *arguments]


def _furnish(folder: Path) -> dict[str, str]:
    """Gives a host's environment, which is like the image's: `python3` lacks the product, whose command is at hand."""
    for needed in ("java", "cc"):
        if not shutil.which(needed):
            raise RuntimeError(f"servers as local processes need `{needed}`; .ci/run lists the Debian packages")
    (folder / "logs").mkdir(parents=True)
    venv.create(folder / "python", symlinks=True)
    commands = folder / "python" / "bin"
    (commands / "pigout-runtime").symlink_to(Path(sys.executable).with_name("pigout-runtime"))
    (commands / "java").symlink_to(str(shutil.which("java")))
    library = folder / "loopback.so"
    source = Path(__file__).with_name("loopback.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True, timeout=120)
    return {
        "PATH": f"{commands}:{DOCKER / 'bin'}:{os.defpath}",
        "LANG": "C.UTF-8",
        "HADOOP_JARS": str(jars()),
        "LD_PRELOAD": str(library),
    }
