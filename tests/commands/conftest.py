import json
import subprocess
import sys
import time

import pytest

SLOW_LINK = '[[links]]\nfrom = "a"\nto = "b"\nbandwidth = "1B/s"\nthrottle = true\n'


@pytest.fixture
def wait_for():
    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found

    return wait_for


@pytest.fixture
def command(run, tmp_path):
    """Runs a command far from the sites and their federation file."""
    return lambda *arguments: run(*arguments, cwd=tmp_path)


@pytest.fixture
def status(command):
    def status(*arguments):
        finished = command("status", *arguments, "--json")
        assert finished.status == 0, finished.err
        return json.loads(finished.out)

    return status


@pytest.fixture
def start(sites):
    """Starts a command as a process of its own, beside the sites. `prelude` is Python that it runs first."""
    processes = []

    def start(*arguments, prelude="", stdout=subprocess.PIPE):
        program = f"{prelude}\nimport sys\nfrom pigout.cli.main import main\nsys.exit(main())"
        words = [sys.executable, "-c", program, *arguments]
        processes.append(subprocess.Popen(words, cwd=sites.folder, stdout=stdout, stderr=subprocess.PIPE, text=True))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def live_run(sites, start, status, wait_for):
    """The process of a run that is in a very slow transfer, on its way to replace `a/out`."""
    sites.write("b/in", "1\n")
    sites.write("a/out/part-0", "precious\n")
    sites.configure(more=SLOW_LINK)
    process = start("submit", "--overwrite", "-e", "x = LOAD 'hdfs://b/in'; STORE x INTO 'out';")
    wait_for(lambda: status()["runs"] and status("last")["transfers"][0]["state"] == "running")
    wait_for(lambda: list(sites.folder.glob("a/.pigout-*/*")))
    return process


@pytest.fixture
def dead_run(live_run, status):
    """The name of that run, once its coordinator is killed."""
    live_run.kill()
    live_run.wait(60)
    return status("last")["run"]
