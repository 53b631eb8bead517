"""Times the product's SFTP transfer beside `scp`: the same files, the same sshd on loopback, in turns."""

import argparse
import contextlib
import filecmp
import getpass
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import psutil

from pigout.agent.messages import CleanUp
from pigout.coordinator.agents import Agents
from pigout.coordinator.transfers import Transfers
from pigout.federation.sites import Federation, Gateway, Link, Site
from pigout.stages.run_plan import Label, Transfer
from pigout.transfer.messages import Sent
from pigout_streaming.files.storage import LocalFolder
from tools.cluster.processes import LocalHost
from tools.cluster.servers import add_gateway, new_key

LEAST_RATIO = 0.5


@contextlib.contextmanager
def sshd(folder: Path) -> Iterator[Gateway]:
    host = LocalHost(folder / "host")
    try:
        (host.conf / "authorized_keys").write_text(new_key(folder))
        host.start("sshd")
        host_key, home = (host.conf / "ssh_host_key.pub").read_text(), str(host.folder / "home")
        gateway = add_gateway(folder, "far", "127.0.0.1", host.ports["sshd"], getpass.getuser(), host_key, home)
        yield Gateway(gateway.alias, gateway.config_file)
    finally:
        host.stop()


class Contenders:
    """Each copies `parts` to `copy`. Both sites are rooted at the folder, and only `far` is reached by SSH."""

    def __init__(self, folder: Path, gateway: Gateway) -> None:
        self._folder, self._gateway, self._runs = folder, gateway, 0
        root = LocalFolder(str(folder))
        sites = Site("near", root, "/"), Site("far", root, "/", agent="ssh", gateway=gateway)
        self._federation = Federation({site.name: site for site in sites}, "near")
        self.agents = Agents(self._federation)
        # In a run, the agent has started long before its first transfer.
        self.agents.load("far")

    def product(self, push: bool) -> None:
        """Includes logging in, the checksums at both ends, the commit and hanging up."""
        self._runs += 1
        run, (source, target) = f"bench{self._runs}", ("near", "far") if push else ("far", "near")
        transfer = Transfer("t1", source, "/parts", target, "/copy", Link(via="sftp"), (), Label("x", 1, ()), 0)
        outcome = Transfers(run, self._federation, self.agents).carry_out(transfer, 1)
        self.agents.send("near", CleanUp(run, ("/scratch",)))
        if not isinstance(outcome, Sent):
            sys.exit(outcome.message)

    def scp(self, push: bool, *options: str) -> None:
        far = f"{self._gateway.destination}:"
        source, target = f"{'' if push else far}{self._folder}/parts", f"{far if push else ''}{self._folder}/copy"
        command = ["scp", "-q", "-r", "-F", str(self._gateway.config_file), *options, source, target]
        subprocess.run(command, check=True, timeout=1200)


def processor_seconds() -> float:
    """Of this process and all below it, which include sshd and the agent."""
    total = 0.0
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def timed(copy: Callable[[], None], folder: Path) -> tuple[float, float]:
    """Elapsed and processor seconds. The copy is then compared byte for byte, and removed."""
    used, started = processor_seconds(), time.perf_counter()
    copy()
    seconds = time.perf_counter() - started
    # An sshd session's time is counted only once it has been waited for.
    time.sleep(0.3)
    used = processor_seconds() - used
    for part in (folder / "parts").iterdir():
        if not filecmp.cmp(part, folder / "copy" / part.name, shallow=False):
            sys.exit(f"the copy of {part.name} differs")
    shutil.rmtree(folder / "copy")
    return seconds, used


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sftp", description=__doc__)
    parser.add_argument("--parts", type=int, default=8)
    parser.add_argument("--megabytes", type=int, default=128, help="of each part")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    megabytes, ratios = options.parts * options.megabytes, []
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pigout-sftp-")))
        (folder / "parts").mkdir()
        for number in range(options.parts):
            (folder / "parts" / f"part-{number}").write_bytes(os.urandom(options.megabytes * 1_000_000))
        contenders = Contenders(folder, stack.enter_context(sshd(folder)))
        stack.callback(contenders.agents.close)
        print(f"{options.parts} x {options.megabytes} MB of noise; medians of {options.rounds} rounds\n")
        print("| direction | tool | MB/s | slowest to fastest | processor s/GB | pigout-runtime's rate over it |")
        print("|---|---|---:|---:|---:|---:|")
        for direction, push in ("push", True), ("pull", False):
            tools = {
                "pigout-runtime": partial(contenders.product, push),
                "scp": partial(contenders.scp, push),
                "scp -c aes128-gcm": partial(contenders.scp, push, "-c", "aes128-gcm@openssh.com"),
            }
            rounds = [{name: timed(copy, folder) for name, copy in tools.items()} for _ in range(options.rounds)]
            rates = {name: [megabytes / each[name][0] for each in rounds] for name in tools}
            rate = {name: statistics.median(rates[name]) for name in tools}
            for name in tools:
                used = statistics.median(each[name][1] for each in rounds) * 1000 / megabytes
                spread, ratio = f"{min(rates[name]):.0f} to {max(rates[name]):.0f}", rate["pigout-runtime"] / rate[name]
                print(f"| {direction} | {name} | {rate[name]:.0f} | {spread} | {used:.1f} | {ratio:.2f} |", flush=True)
            ratios.append(rate["pigout-runtime"] / rate["scp"])
    print(f"\nThe lower ratio to plain scp is {min(ratios):.2f}; the aim is {LEAST_RATIO} or more.")
    return int(min(ratios) < LEAST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
