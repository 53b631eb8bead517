"""Configures and starts Hadoop, ZooKeeper and sshd, in a container or as local processes. Needs $HADOOP_JARS."""

import argparse
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from hadoop import configure_hadoop
from health import is_ready
from host import STOCK_PORTS, Host, free_ports
from roles import ROLES, environment, prepare


def configure(options: argparse.Namespace) -> None:
    """Writes FOLDER/conf, which serves as HADOOP_CONF_DIR."""
    name, ports = (options.name, STOCK_PORTS) if options.name else ("localhost", free_ports())
    host = Host(str(options.folder.resolve()), name, ports, not options.name, options.https, options.pair)
    host.conf.mkdir(parents=True, exist_ok=True)
    configure_hadoop(host, dict(setting.split("=", 1) for setting in options.set))
    host.save()


def start(options: argparse.Namespace) -> None:
    """Runs the roles until one of them ends, or until SIGTERM."""
    host = Host.load(options.folder)
    if len(options.roles) == 1:
        command = prepare(host, options.roles[0])
        os.execve(command[0], command, environment(host))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    running: dict[str, subprocess.Popen[bytes]] = {}
    try:
        for role in options.roles:
            running[role] = subprocess.Popen(prepare(host, role), env=environment(host))
        ended, _ = os.wait()
        sys.exit(f"{next(role for role, process in running.items() if process.pid == ended)} has ended")
    finally:
        for process in running.values():
            process.terminate()
        for process in running.values():
            process.wait(60)


def check(options: argparse.Namespace) -> None:
    """Succeeds when every role is ready."""
    host, deadline = Host.load(options.folder), time.monotonic() + options.wait
    for role in options.roles:
        while not is_ready(host, role):
            if time.monotonic() > deadline:
                sys.exit(f"{role} is not ready")
            time.sleep(0.25)


def main() -> None:
    parser = argparse.ArgumentParser("launcher", description=__doc__)
    commands = parser.add_subparsers(required=True)
    for action in (configure, start, check):
        command = commands.add_parser(action.__name__, help=action.__doc__)
        command.set_defaults(action=action)
        command.add_argument("folder", type=Path, help="holds the host's configuration and data")
        if action is configure:
            command.add_argument("--name", help="serve the network as this host; otherwise, free ports on loopback")
            command.add_argument("--https", action="store_true", help="serve WebHDFS with a new certificate")
            command.add_argument("--pair", action="store_true", help="give HDFS two namenodes")
            command.add_argument("--set", action="append", default=[], metavar="PROPERTY=VALUE")
        else:
            command.add_argument("roles", nargs="+", choices=ROLES)
        if action is check:
            command.add_argument("--wait", type=float, default=0, metavar="SECONDS")
    options = parser.parse_args()
    options.action(options)


main()
