import contextlib
import io
import json
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from pigout.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@dataclass(frozen=True)
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path_factory, monkeypatch):
    """Runs the command line in this process."""
    monkeypatch.setenv("PIGOUT_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.delenv("PIGOUT_CONF", raising=False)

    def run(*arguments, cwd):
        out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", newline="", write_through=True) for _ in range(2))
        with contextlib.chdir(cwd), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = main([str(argument) for argument in arguments])
        return Finished(status, *(stream.buffer.getvalue().decode(errors="backslashreplace") for stream in (out, err)))

    return run


class Sites:
    """Embedded sites `a`, `b` and `c` in one folder."""

    def __init__(self, folder, run):
        self.folder, self._run = folder, run
        for name in "abc":
            (folder / name).mkdir(parents=True)
        self.configure()

    def configure(self, each_site="", more=""):
        tables = "".join(f'[sites.{name}]\nroot = "{name}"\n{each_site}\n' for name in "abc")
        (self.folder / "federation.toml").write_text(tables + more)

    def write(self, path, data):
        file = self.folder / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data.encode() if isinstance(data, str) else data)

    def command(self, name, script, *options):
        self.write("script.pig", script)
        return self._run(name, "script.pig", *options, cwd=self.folder)

    def submit(self, script, *options):
        """Runs a script that must succeed, and gives its report."""
        finished = self.command("submit", script, "--report", "report.json", *options)
        assert finished.status == 0, finished.err
        return json.loads((self.folder / "report.json").read_text())

    def stored(self, path):
        assert (self.folder / path / "_SUCCESS").exists()
        return b"".join(part.read_bytes() for part in sorted((self.folder / path).glob("part-*")))

    def lines(self, path):
        return self.stored(path).decode().split("\n")[:-1]

    def everything(self):
        """Every path at every site, hidden ones too."""
        return sorted(str(path.relative_to(self.folder)) for path in self.folder.glob("[abc]/**/*"))


@pytest.fixture
def new_sites(tmp_path_factory, run):
    return lambda: Sites(tmp_path_factory.mktemp("sites"), run)


@pytest.fixture
def sites(new_sites):
    return new_sites()
