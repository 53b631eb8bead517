"""Chooses the servers for a test run or a benchmark."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from msgspec.structs import replace

from tools.cluster.local import local_servers
from tools.cluster.servers import Servers


@contextlib.contextmanager
def running_servers(properties: Mapping[str, object] = {}) -> Iterator[Servers]:
    """Those that $PIGOUT_TEST_SERVERS describes, or else containers of $PIGOUT_TEST_IMAGE, or else local processes.

    `properties` go into the Hadoop configuration of servers that this starts.
    """
    with contextlib.ExitStack() as stack:
        if file := os.environ.get("PIGOUT_TEST_SERVERS"):
            yield Servers.load(Path(file))
        elif image := os.environ.get("PIGOUT_TEST_IMAGE"):
            from tools.cluster.containers import UnreachableError, container_servers

            try:
                servers = stack.enter_context(container_servers(image, properties))
            except UnreachableError:
                servers = stack.enter_context(local_servers(properties))
                servers = replace(servers, mode=f"{servers.mode}, as the containers' addresses are out of reach")
            yield servers
        else:
            yield stack.enter_context(local_servers(properties))
