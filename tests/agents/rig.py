"""What the tests of links share: short time limits, a link that can be cut, and work that lasts."""

import contextlib
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future

from pigout.agent.messages import RunStage
from pigout.cli.scripts import read_submission
from pigout.coordinator.planning import plan_run
from pigout.remote.protocol import Timing
from pigout.stages.run_plan import StageWork

PATIENCE = 60
QUICK = Timing(session=4, arrival=1, grace=2)
"""For tests in which a limit is meant to pass."""

COUNT = (
    "a = LOAD '{0}/in' AS (k, v:int); g = GROUP a BY k; c = FOREACH g GENERATE group, SUM(a.v); STORE c INTO '{0}/out';"
)
ENDLESS = """
a = LOAD '{0}/in' AS (k, v:int); b = LOAD '{0}/in' AS (k, v:int);
j = JOIN a BY k, b BY k; f = FILTER j BY a::v * b::v == 2; STORE f INTO '{0}/out';
"""
ENDLESS_INPUT = b"k\t1\nk\t3\n" * 500_000
"""A million million pairs, of which none passes, though no range of values shows that."""


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def in_background(action, *arguments):
    future = Future()

    def work():
        try:
            future.set_result(action(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        return reserved.getsockname()[1]


def first_stage(script, data, folder, federation, agents, site):
    """Writes the script's input, and gives its plan and the request for its first stage."""
    with agents.files(site).create(f"{folder}/in") as file:
        file.write(data)
    submission = read_submission(None, script.format(f"hdfs://{site}{folder}"), None, None, False, None)
    plan = plan_run(submission, federation, agents).run_plan
    work = next(work for work in plan.work if isinstance(work, StageWork))
    return plan, RunStage(plan.run, work.stage, 1, plan.scratch[site][0])


class AgentProcess:
    """The `agent` command on this machine, with short time limits."""

    def __init__(self, conf, site, log, timing=QUICK):
        program = (
            "import sys; from pigout.cli import agent, main; from pigout.remote.protocol import Timing;"
            f"agent.STANDARD_TIMING = {timing!r}; sys.exit(main.main())"
        )
        self._log = log
        with log.open("w") as errors:
            self.process = subprocess.Popen(
                [sys.executable, "-c", program, "agent", "--site", site, "--conf", conf], stderr=errors
            )

    def log(self):
        return self._log.read_text()

    def ready(self):
        eventually(lambda: "is served" in self.log() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log()
        return self


class Proxy:
    """Forwards a loopback port to a server. It can hang up, or swallow what passes in either direction."""

    def __init__(self, address):
        host, _, port = address.rpartition(":")
        self._server = host, int(port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._lock, self._sockets, self._open = threading.Lock(), [], True
        self.swallows_requests = self.swallows_answers = False
        self.connections = 0
        in_background(self._accept)

    def cut(self):
        with self._lock:
            self._open = False
            while self._sockets:
                _hang_up(self._sockets.pop())

    def mend(self):
        self._open, self.swallows_requests, self.swallows_answers = True, False, False

    def close(self):
        self.cut()
        _hang_up(self._listener)

    def _accept(self):
        while True:
            client, _ = self._listener.accept()
            with self._lock:
                if not self._open:
                    client.close()
                    continue
                self.connections += 1
                self._sockets += [client, server := socket.create_connection(self._server)]
            in_background(self._forward, client, server, lambda: self.swallows_requests)
            in_background(self._forward, server, client, lambda: self.swallows_answers)

    def _forward(self, source, target, swallows):
        with contextlib.suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(1 << 16):
                if not swallows():
                    target.sendall(data)
        if not swallows():
            with contextlib.suppress(OSError):
                target.shutdown(socket.SHUT_WR)


def _hang_up(connection):
    with connection, contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
