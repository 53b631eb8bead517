"""The process that workers are forked from, so that DuckDB and Arrow are loaded once rather than once a worker.

It does what multiprocessing's fork server does, without running the caller's main module again in each worker.
"""

import gc
import os
import signal
import socket
import warnings

from pigout.engines.embedded.worker import serve


def main(descriptor: int) -> None:
    """Forks a worker for each socket that arrives. When its owner goes, for whatever reason, all of them end."""
    requests = socket.socket(fileno=descriptor)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    # The only other threads are the allocators', which are made to survive a fork.
    warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
    os.chdir("/")  # Workers outlive the folder that they began in, and DuckDB cannot start in one that is gone.
    gc.freeze()
    gc.enable()
    try:
        while descriptors := socket.recv_fds(requests, 1, 1)[1]:
            with socket.socket(fileno=descriptors[0]) as connection:
                if os.fork() == 0:
                    try:
                        requests.close()
                        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                        serve(connection)
                    finally:
                        os._exit(0)
    finally:
        os.killpg(0, signal.SIGKILL)
