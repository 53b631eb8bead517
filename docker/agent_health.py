"""Succeeds when a site's standing agent is registered in ZooKeeper."""

import argparse
import sys
import time

from kazoo.client import KazooClient

from pigout.federation.file import load_federation
from pigout.remote.standing.layout import SiteNodes

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("site")
parser.add_argument("--wait", type=float, default=0, metavar="SECONDS")
options = parser.parse_args()

deadline = time.monotonic() + options.wait
client = KazooClient(load_federation(None).zookeeper)
client.start()
try:
    while not client.exists(SiteNodes(options.site).agent):
        if time.monotonic() > deadline:
            sys.exit(f"the agent of `{options.site}` is not registered")
        time.sleep(0.25)
finally:
    client.stop()
