"""Builds the Docker image. Whatever must be downloaded is fetched outside the build, and kept in build/image."""

import hashlib
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tools.cluster.checkout import DOCKER, ROOT, jars

IMAGE = "pigout-cluster"

_CONTEXT = ROOT / "build" / "image"
_SUITE, _PYTHON, _GLIBC_MINOR = "bookworm", "3.11", 36
_PACKAGES = ("iproute2", "openjdk-17-jre-headless", "openssh-server", "procps", "python3", "python3-venv")
_PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")


def build_image() -> None:
    base = _base()
    _CONTEXT.mkdir(parents=True, exist_ok=True)
    for stale in ("jars", "hadoop", "product"):
        shutil.rmtree(_CONTEXT / stale, ignore_errors=True)
    shutil.copytree(jars(), _CONTEXT / "jars", ignore=lambda _, names: [n for n in names if not n.endswith(".jar")])
    for folder in ("bin", "launcher"):
        shutil.copytree(DOCKER / folder, _CONTEXT / "hadoop" / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("entrypoint", "agent_health.py", "agents.toml"):
        shutil.copy(DOCKER / file, _CONTEXT / "hadoop")
    shutil.copy(DOCKER / "Dockerfile", _CONTEXT)
    _fetch_wheels()
    _run(*_PIP, "wheel", "--no-deps", "--wheel-dir", _CONTEXT / "product", ROOT)
    print(f"Building the image {IMAGE}", file=sys.stderr)
    _run("docker", "build", "--quiet", "--network=none", f"--build-arg=BASE={base}", f"--tag={IMAGE}", _CONTEXT)


def _base() -> str:
    """Debian with Java, Python and sshd."""
    tag = f"pigout-base:{_digest(_SUITE, *_PACKAGES)}"
    if _succeeds("docker", "image", "inspect", tag):
        return tag
    if _succeeds("docker", "pull", f"debian:{_SUITE}-slim"):
        print("Building the base image on Debian's own", file=sys.stderr)
        packages = f"--build-arg=PACKAGES={' '.join(_PACKAGES)}"
        _run("docker", "build", "--quiet", packages, f"--tag={tag}", f"--file={DOCKER / 'base.Dockerfile'}", DOCKER)
        return tag
    if not shutil.which("mmdebstrap"):
        sys.exit("The Docker engine cannot pull a base image. Install `mmdebstrap`, and one will be built instead.")
    print("The Docker engine cannot pull a base image; building one from Debian's packages", file=sys.stderr)
    # The machine's own list names a mirror that it can reach. With none for this release, mmdebstrap has a default.
    lists = (Path("/etc/apt/sources.list.d/debian.sources"), Path("/etc/apt/sources.list"))
    sources = [file for file in lists if file.exists() and _SUITE in file.read_text()][:1]
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "base.tar"
        options = ("--quiet", "--variant=apt", f"--include={','.join(_PACKAGES)}", "--dpkgopt=force-unsafe-io")
        _run("mmdebstrap", *options, _SUITE, archive, *sources)
        _run("docker", "import", "--change=ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin", archive, tag)
    return tag


def _fetch_wheels() -> None:
    """For the image's Python and platform, which need not be this machine's."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    machine = _run("docker", "info", "--format={{.Architecture}}").strip()
    wheels = _CONTEXT / "wheels"
    if (stamp := wheels / _digest(machine, *needs)).exists():
        return
    shutil.rmtree(wheels, ignore_errors=True)
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, _GLIBC_MINOR + 1))]
    target = [f"--python-version={_PYTHON}", "--only-binary=:all:", *(f"--platform={tag}_{machine}" for tag in tags)]
    with tempfile.TemporaryDirectory() as built:
        # Some pure-Python packages are published only as source, which pip will not fetch for another platform.
        _run(*_PIP, "wheel", "--wheel-dir", built, *needs)
        _run(*_PIP, "download", *target, "--find-links", built, "--dest", wheels, *needs)
    stamp.touch()


def _digest(*words: str) -> str:
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:12]


def _succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True, timeout=300).returncode == 0
    except subprocess.TimeoutExpired:
        return False


def _run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=1200)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}`{' '.join(map(str, command))}` failed")
    return done.stdout


if __name__ == "__main__":
    build_image()
