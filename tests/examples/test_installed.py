"""Installed in a new virtual environment outside the checkout, the command runs the examples."""

import os
import subprocess
import sys

import pytest

from tests.examples.catalog import CHECKOUT, EXAMPLES
from tests.examples.expected import expected_answer

pytestmark = pytest.mark.install


def call(*command, cwd):
    """Runs a command with no setting that could lead it back to the checkout or to the user's own runs."""
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PIGOUT_CONF")}
    environment["PIGOUT_HOME"] = str(cwd / "home")
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


def built_wheel(folder):
    call(sys.executable, "-m", "build", "--wheel", "--outdir", folder, CHECKOUT, cwd=folder)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(_folder):
    """Installs the last commit, so a file that was never added fails here."""
    return f"git+{CHECKOUT.as_uri()}"


@pytest.fixture(scope="module", params=[built_wheel, git_url])
def command(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    call(sys.executable, "-m", "venv", "venv", cwd=folder)
    call(folder / "venv/bin/pip", "install", request.param(folder), cwd=folder)
    return folder / "venv/bin/pigout-runtime"


@pytest.mark.parametrize("example", EXAMPLES, ids=str)
def test_installed_command_runs(example, command, tmp_path):
    folder = example.set_up(tmp_path)
    call(command, "submit", example.script, cwd=folder)
    assert example.answer(folder) == expected_answer(example, folder)
