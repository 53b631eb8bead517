"""Starts the servers and keeps them up, for test runs to attach to."""

import argparse
import contextlib
import signal
from pathlib import Path

from tools.cluster.start import running_servers

parser = argparse.ArgumentParser("python -m tools.cluster", description=__doc__)
parser.add_argument("file", type=Path, help="gets the servers' description")
file = parser.parse_args().file
signal.signal(signal.SIGTERM, signal.default_int_handler)
with contextlib.suppress(KeyboardInterrupt), running_servers() as servers:
    servers.save(file)
    try:
        print(f"The servers run as {servers.mode}. Attach with PIGOUT_TEST_SERVERS={file.absolute()}", flush=True)
        signal.pause()
    finally:
        file.unlink()
